export {
  type ActionInterceptor,
  type ClientComponent,
  type ErrorBag,
  type ErrorCode,
  type MessageInterceptor,
  type RegionRenderer,
  type RequestInterceptor,
  TightwireError,
  type Wire,
} from '@tightwire/core/client'
export { type Api, type StartOptions, start, Tightwire } from './api'
export type { Directive, DirectiveContext } from './directives/registry'
export type { Hooks } from './hooks'
export type { RegionRegistration } from './regions'
