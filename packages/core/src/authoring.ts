export type { Script } from './client/types'
export { abort } from './component/abort'
export type { ActionOptions, ComputedOptions, IslandOptions } from './component/blueprint'
export { component, mixin } from './component/builder'
export type { AnyComponent, Component, InputOf } from './component/definition'
export type { Bus, Context, Limits, Register, Store } from './component/environment'
export type { AssetSource } from './component/features/assets'
export type { DownloadOptions, DownloadSource } from './component/features/download'
export type { DispatchOptions } from './component/features/events'
export { type ChildOptions, child } from './component/features/nesting/children'
export { type IslandPlacement, island } from './component/features/nesting/islands'
export {
  type CursorPage,
  type Page,
  type PageLinksOptions,
  pageLinks,
  paginate,
  paginateByCursor,
} from './component/features/pagination'
export type { ServerRegions } from './component/features/prerender'
export { type RegionOptions, region } from './component/features/region'
export type { Messages, Problem, Rule, Translate } from './component/features/validation/messages'
export {
  type FakeOptions,
  type Field,
  type FieldOptions,
  field,
  type Reactive,
  reactive,
  type UrlOptions,
} from './component/field'
export { type Form, type FormHandle, form } from './component/form'
export type { Middleware } from './component/middleware'
export { type RecordOptions, type RecordSchema, record } from './component/schema/record'
export type { FieldChange, ReadScope, Scope } from './component/scope'
export { type Html, html, raw } from './html/template'
export { type ErrorCode, TightwireError } from './protocol/error'
export type { ErrorBag } from './protocol/error-bag'
