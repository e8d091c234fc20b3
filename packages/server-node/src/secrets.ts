import { randomBytes } from 'node:crypto'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { TightwireError } from '@tightwire/core'

const MIN_LENGTH = 32
const HOW_TO_MAKE_ONE = `node -p "crypto.randomBytes(32).toString('base64url')"`

/** A secret that lasts across restarts, in a folder that git ignores. */
function developmentSecret(): string {
  const folder = join(process.cwd(), '.tightwire')
  const file = join(folder, 'secret')
  const fresh = randomBytes(32).toString('base64url')
  try {
    mkdirSync(folder, { recursive: true })
    writeFileSync(join(folder, '.gitignore'), '*\n')
    writeFileSync(file, fresh, { flag: 'wx', mode: 0o600 })
  } catch {
    // It exists already, or the folder is read-only. Reading it tells which.
  }
  try {
    return readFileSync(file, 'utf8').trim() || fresh
  } catch {
    console.warn(`Tightwire cannot keep a development secret in ${folder}, so open pages expire at each restart.`)
    return fresh
  }
}

/** The app's secrets, newest first. */
export function resolveSecrets(secret: string | readonly (string | undefined)[] | undefined, dev: boolean): string[] {
  const secrets = [secret].flat().filter((each): each is string => !!each)
  if (dev) return secrets.length ? secrets : [developmentSecret()]
  if (secrets.length && secrets.every((each) => each.length >= MIN_LENGTH)) return secrets
  throw new TightwireError(
    'invalid_config',
    `In production, createApp({ secret }) needs a secret of at least ${MIN_LENGTH} characters. Make one with: ${HOW_TO_MAKE_ONE}`,
  )
}
