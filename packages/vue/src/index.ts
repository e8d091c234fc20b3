export type { Upload, UploadedFile, Wire } from '@tightwire/core/client'
export { type VueRegionOptions, vueRegion } from './region'
export { provideWire, type UseWire, useUpload, useWire } from './use-wire'
