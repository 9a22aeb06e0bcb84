import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Forwards a loopback port to the test's own server. While it is stalled, connections stay open and carry nothing. */
export async function stallingProxy(serverAddress: string) {
  const sockets = [];
  let isStalled = false;
  const forward = (from, to) => {
    sockets.push(from);
    from.on('data', (data) => to.write(data)).on('close', () => to.destroy());
    from.on('error', () => {});
    if (isStalled) from.pause();
  };
  const server = createServer((near) => {
    const far = connect(Number(serverAddress.split(':').at(-1)), '127.0.0.1');
    forward(near, far);
    forward(far, near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    address: `127.0.0.1:${(server.address() as any).port}`,
    stall(stalled = true) {
      isStalled = stalled;
      for (const socket of sockets) socket[stalled ? 'pause' : 'resume']();
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
