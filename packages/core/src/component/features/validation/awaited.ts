import { TightwireError } from '../../../protocol/error'
import type { Instance } from '../../instance'

/** A promise that knows whether anything has waited for it. `await` calls `then` on a subclass. */
class Watched<T> extends Promise<T> {
  static override readonly [Symbol.species] = Promise
  isAwaited = false

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isAwaited = true
    return super.then(onValue, onError)
  }
}

/**
 * The promises that stop an action by rejecting. Left without `await`, one would let invalid input through, and its
 * unhandled rejection would end the process.
 */
export class MustAwait {
  private readonly calls = new Map<Watched<unknown>, string>()

  constructor(private readonly instance: Instance) {}

  watch<T>(call: string, work: Promise<T>): Promise<T> {
    const watched = new Watched<T>((resolve, reject) => work.then(resolve, reject))
    watched.catch(() => {})
    watched.isAwaited = false
    this.calls.set(watched, call)
    return watched
  }

  /** A callback that threw may not have reached its `await`. */
  excuse(): void {
    this.calls.clear()
  }

  enforce(): void {
    for (const [{ isAwaited }, call] of this.calls) {
      if (isAwaited) continue
      throw new TightwireError(
        'invalid_definition',
        `Component "${this.instance.plan.name}" called ${call}() without await, so a failure could not stop it. Write "await ${call}(…)".`,
      )
    }
  }
}
