// tightwire/core: the parts that a host joins together. It runs anywhere, with no DOM and no Node.
export * from './authoring'
export { type Client, createClient } from './client/client'
export type { ClientComponent } from './client/component'
export type { ClientOptions, Clock, Storage, Transport } from './client/environment'
export type { Wire } from './client/types'
export type { Signer, Visit } from './component/environment'
export { createServer, type Server, type ServerOptions } from './component/server'
export { memoryTransport } from './memory'
