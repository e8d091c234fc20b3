export type { Wire } from '@tightwire/core/client'
export { type VueRegionOptions, vueRegion } from './region'
export { provideWire, type UseWire, useWire } from './use-wire'
