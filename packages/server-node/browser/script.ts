// The prebuilt script, for apps that have no bundle of their own.
import { start } from '@tightwire/dom'

start()
