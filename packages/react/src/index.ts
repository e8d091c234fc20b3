export type { Upload, UploadedFile, Wire } from '@tightwire/core/client'
export { reactRegion } from './region'
export type { ReactRegionOptions } from './root'
export { type UseWire, useUpload, useWire, WireProvider } from './use-wire'
