declare module 'morphdom/dist/morphdom-factory.js' {
  import type morphdom from 'morphdom'

  /** morphdom, with a function of one's own to update attributes. */
  export default function createMorphdom(
    morphAttributes: (from: HTMLElement, to: HTMLElement) => unknown,
  ): typeof morphdom
}
