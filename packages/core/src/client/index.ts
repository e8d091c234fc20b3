// What the DOM runtime and the bridges build on. Nothing here imports zod.
export {
  BLOCKED_URL,
  BOOLEAN_ATTRIBUTE,
  CODE_ATTRIBUTE,
  isScriptUrl,
  SPELLS_FALSE,
  URL_ATTRIBUTE,
} from '../protocol/attributes'
export { type ErrorCode, type Failure, TightwireError } from '../protocol/error'
export type { ErrorBag } from '../protocol/error-bag'
export type { Asset } from '../protocol/messages'
export * from '../protocol/messages'
export { suggest } from '../protocol/nearest'
export type { Patch, Step } from '../protocol/patch'
export type { DeepReadonly } from '../protocol/path-types'
export { formatPath, getIn, type Keys, overlaps, parsePath, relocate, startsWith } from '../protocol/paths'
export { islandName, PRERENDERED, RANGE_END, RANGE_KEEP } from '../protocol/ranges'
export type { Shape } from '../protocol/shape'
export { peek } from '../protocol/snapshot'
export type { UploadedFile, UploadGrant, UploadTarget, UploadVerdict } from '../protocol/uploads'
export { clone, type Dict, decode, encode, equal, isPlain, mapValues, own } from '../protocol/values'
export { type Activity, activeCalls, isLoading, isTarget, type Target } from './calls'
export { Client, createClient } from './client'
export { type ClientComponent, TYPING_DELAY } from './component'
export { Emitter, type Remover } from './emitter'
export type * from './environment'
export { dispatch } from './events'
export type * from './hooks'
export { load } from './lazy'
export type { CallOptions } from './queue'
export { Reads, Signals } from './reads'
export { Records } from './records'
export type { ServerRegion } from './region'
export { noRegion, Region, type RegionMembers, type RegionRenderer, type Track } from './region'
export { isGatewayError } from './retry'
export { fromControlText, toControlText } from './text'
export type { Script, Typed, Untyped, Wire, WritablePath, WritableValue } from './types'
export { filesAt, filesIn, uploadMembers, uploadsAt } from './upload-members'
export type { Upload, UploadMembers } from './upload-types'
export { createWire } from './wire'
