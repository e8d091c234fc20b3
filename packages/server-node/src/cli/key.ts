import { randomBytes } from 'node:crypto'
import { type Command, command } from './command'

export const key: Command = command({
  name: 'key',
  summary: 'Prints a new secret for TIGHTWIRE_SECRET.',
  options: {},
  run: () => console.log(randomBytes(32).toString('base64url')),
})
