/** The part of Alpine that the bridge uses. The standard build and the CSP build both have it. */
export interface AlpineLike {
  start(): void
  magic(name: string, create: (el: HTMLElement) => unknown): void
  reactive<T extends object>(value: T): T
  onElRemoved(el: Element, run: () => void): void
  initTree(el: HTMLElement): void
  interceptInit(run: (el: HTMLElement) => unknown): void
  $data(el: HTMLElement): object
}

/** What Alpine keeps on the elements that it has set up. */
export interface AlpineElement extends HTMLElement {
  _x_dataStack?: object[]
  _x_ignore?: boolean
  _x_model?: { get(): unknown; set(value: unknown): void; setWithModifiers?(value: unknown): void }
  _x_removeModelListeners?: Record<string, () => void>
}
