declare module 'virtual:tightwire' {
  /** Every region of the project, each loaded when a page first needs it. Give it to `start()`. */
  export const regions: Record<string, import('tightwire/dom').RegionRegistration>
}

declare module 'virtual:tightwire/server' {
  /** Every server component of the project. Give it to `createApp()`. */
  export const components: import('tightwire').AnyComponent[]
  /** The project's browser code, and its regions' server renderers. Give it to `createApp()`. */
  export const bundle: import('tightwire').Bundle
}
