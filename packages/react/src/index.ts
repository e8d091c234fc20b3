export type { Wire } from '@tightwire/core/client'
export { type ReactRegionOptions, reactRegion } from './region'
export { type UseWire, useWire, WireProvider } from './use-wire'
