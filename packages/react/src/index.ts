export type { Upload, UploadedFile, Wire } from '@tightwire/core/client'
export { type ReactRegionOptions, reactRegion } from './region'
export { type UseWire, useUpload, useWire, WireProvider } from './use-wire'
