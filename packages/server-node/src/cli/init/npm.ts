import { spawnSync } from 'node:child_process'

/** Runs npm, and returns what went wrong, if anything did. On Windows it needs a shell, so pass no user's text. */
export function npm(cwd: string, args: string[], stdio: 'pipe' | 'inherit'): string | undefined {
  const { error, status, stderr } = spawnSync('npm', args, {
    cwd,
    stdio,
    encoding: 'utf8',
    shell: process.platform === 'win32',
  })
  if (error) return `npm did not start (${error.message}).`
  if (status !== 0) return stderr?.trim() || `npm ended with status ${status}.`
}
