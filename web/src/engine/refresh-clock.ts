/** Paces the emulation at the panel's refresh rate, and measures the rate that is reached. */

/** The rate at which pictures reached the canvas in the last second. */
export interface FrameRate {
  framesPerSecond: number;
  refreshHz: number;
  /** False if so many refreshes are dropped that the smear is only approximate. */
  isKeepingUp: boolean;
}

/** A delay of up to this many refreshes is made up for. Beyond it, refreshes are dropped. */
const MAX_LATE_REFRESHES = 3;
const MEASURING_TIME_MS = 1000;
const MIN_SHARE_TO_KEEP_UP = 0.9;

/** Tells when the next refresh is due. All times are those of `performance.now()`. */
export class RefreshClock {
  /** The moment of the last refresh, counted from the input's start. It stands still while the clock rests. */
  seconds = 0;
  /** Null until the clock has run for a second. */
  rate: FrameRate | null = null;
  #nextRefreshTime: number | null = null;
  #measuringSince = 0;
  #measuredFrames = 0;

  /** Returns how long it is until the next refresh. */
  millisecondsUntilDue(now: number): number {
    return (this.#nextRefreshTime ?? now) - now;
  }

  /** Counts one refresh, and skips those that are too late. */
  tick(now: number, refreshHz: number): void {
    if (this.#nextRefreshTime === null) {
      this.#nextRefreshTime = this.#measuringSince = now;
      this.#measuredFrames = 0;
    }
    const period = 1000 / refreshHz;
    const dropped = Math.max(0, Math.floor((now - this.#nextRefreshTime) / period) - MAX_LATE_REFRESHES);
    this.#nextRefreshTime += (1 + dropped) * period;
    this.seconds += (1 + dropped) / refreshHz;

    const elapsed = now - this.#measuringSince;
    if (elapsed >= MEASURING_TIME_MS) {
      const framesPerSecond = (this.#measuredFrames * 1000) / elapsed;
      this.rate = {
        framesPerSecond,
        refreshHz,
        isKeepingUp: framesPerSecond >= refreshHz * MIN_SHARE_TO_KEEP_UP,
      };
      this.#measuringSince = now;
      this.#measuredFrames = 0;
    }
    this.#measuredFrames += 1;
  }

  /** Stops the clock. The next tick starts it again. */
  rest(): void {
    this.#nextRefreshTime = this.rate = null;
  }
}
