// The prebuilt script for pages that load Alpine.
import { alpine } from '@tightwire/alpine'
import { start } from '@tightwire/dom'

start({ plugins: [alpine()] })
