/** After this many failures, a request no longer holds up those behind it. */
const FAILURES_UNTIL_SUSPECT = 3;

/** More than one, because a receiver that is recovering takes some requests and fails others. */
const STRIKES_UNTIL_DROP = 3;

/** Tells a bad request from a bad receiver, where the status does not: a bad request fails while others get through. */
export class PoisonRequestDetector {
  private failures = 0;
  private strikes = 0;
  private acceptedAtLastFailure = 0;

  /** `accepted` is how many requests the receiver has taken so far. */
  failed(accepted: number): 'unclear' | 'suspect' | 'drop' {
    if (++this.failures > FAILURES_UNTIL_SUSPECT && accepted > this.acceptedAtLastFailure) this.strikes++;
    this.acceptedAtLastFailure = accepted;
    if (this.strikes === STRIKES_UNTIL_DROP) return 'drop';
    return this.failures < FAILURES_UNTIL_SUSPECT ? 'unclear' : 'suspect';
  }
}
