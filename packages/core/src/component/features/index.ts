import type { Feature } from '../instance'
import { basics } from './basics'
import { computed } from './computed'
import { downloads } from './download'
import { events } from './events'
import { forms } from './forms'
import { nesting } from './nesting'
import { patching } from './patching'
import { push } from './push'
import { redirects } from './redirect'
import { session } from './session'
import { streaming } from './streaming'
import { url } from './url'
import { validation } from './validation'

/** In the order in which their hooks run. The URL overrides the session, and a parent's model overrides both. */
export const builtInFeatures: readonly Feature[] = [
  basics,
  session,
  url,
  nesting,
  validation,
  forms,
  events,
  computed,
  redirects,
  downloads,
  streaming,
  push,
  patching,
]
