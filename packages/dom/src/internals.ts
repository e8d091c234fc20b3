// What the Alpine bridge builds on, beyond tightwire/dom.
export { debounceOf, resolveModel } from './directives/model'
export { componentOf, findAttribute } from './elements'
export { claimName } from './regions'
export { client } from './runtime'
