const { imul, log, sqrt, floor } = Math;

/** A seeded generator (sfc32). The same labels always give the same stream, on every platform. */
export class Random {
  private a = 0x9e3779b9;
  private b = 0x243f6a88;
  private c = 0xb7e15162;
  private counter = 1;
  private spareNormal: number | undefined;

  constructor(...labels: readonly (string | number)[]) {
    const text = JSON.stringify(labels);
    for (let index = 0; index < text.length; index++) {
      this.a = imul(this.a ^ text.charCodeAt(index), 0x85ebca6b);
      this.uniform();
    }
    for (let round = 0; round < 16; round++) this.uniform();
  }

  /** In [0, 1). */
  uniform(): number {
    const sum = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + sum) | 0;
    return (sum >>> 0) / 4294967296;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.uniform();
  }

  /** A whole number from 0 to `count` − 1. */
  below(count: number): number {
    return floor(count * this.uniform());
  }

  /** Mean 0, standard deviation 1. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = undefined;
    if (spare !== undefined) return spare;
    for (;;) {
      const u = 2 * this.uniform() - 1;
      const v = 2 * this.uniform() - 1;
      const radius = u * u + v * v;
      if (radius >= 1 || radius === 0) continue;
      const scale = sqrt((-2 * log(radius)) / radius);
      this.spareNormal = v * scale;
      return u * scale;
    }
  }
}
