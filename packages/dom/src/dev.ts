// Fetched in development only.
export { showFakeBanner } from './dev/banner'
export { checkDirective } from './dev/check'
export { showError } from './dev/overlay'
