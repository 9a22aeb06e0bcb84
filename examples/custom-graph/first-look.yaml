# yaml-language-server: $schema=../../schemas/graph.json
# Run it with: tuneup run first-look.yaml
name: first-look
summary: Find each qubit, and measure its frequency and T1
accuracy:
  xy_pulse_frequencies: { absolute: 50000 }
  t1: { relative: 0.3 }
nodes:
  - experiment: resonator-spectroscopy
  - experiment: qubit-spectroscopy
    after: [resonator-spectroscopy]
  - experiment: rabi
    after: [qubit-spectroscopy]
    options: { points: 41 }
    # A qubit that is refused gets a second try, with more shots.
    fallback:
      experiment: rabi
      options: { shots: 1000 }
  - experiment: ramsey
    after: [rabi]
    # Running the graph again within the hour skips this node.
    maxAge: 1h
  - experiment: t1
    after: [rabi]
