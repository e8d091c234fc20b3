export type { Upload, UploadedFile, Wire } from '@tightwire/core/client'
export type { VueRegionOptions } from './app'
export { vueRegion } from './region'
export { provideWire, type UseWire, useUpload, useWire } from './use-wire'
