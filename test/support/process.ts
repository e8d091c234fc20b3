import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { promisify } from 'node:util'

/** The environment of a user's shell: without what npm and vitest add for their own children. */
export const cleanEnv = (more: Record<string, string> = {}) => ({
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local_prefix|command)|NODE_ENV$|VITEST|TEST$)/.test(name),
    ),
  ),
  ...more,
})

export async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(command, args, { cwd, env: cleanEnv(), maxBuffer: 1e8 })).stdout
  } catch (error: any) {
    throw new Error(`${error.message}\n${error.stdout}`)
  }
}

/** Starts a server with node, and waits for it to print its URL. */
export async function serve(cwd: string, args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, args, {
    cwd,
    env: cleanEnv({ PORT: '0', NO_COLOR: '1', ...env }),
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  const exited = once(child, 'exit')
  let output = ''
  const url = await new Promise<string>((resolve, reject) => {
    const read = (chunk: Buffer) => {
      output += chunk
      const found = /http:\/\/127\.0\.0\.1:\d+/.exec(output)
      if (found) resolve(found[0])
    }
    child.stdout.on('data', read)
    child.stderr.on('data', read)
    exited.then(() => reject(new Error(`The server ended:\n${output}`)))
  })
  return { url, child, exited, output: () => output, stop: async () => void (child.kill(), await exited) }
}

/** The arguments that make Vite serve on a free port. */
export const VITE_DEV = ['--host', '127.0.0.1', '--port', '0']

/** Packs the checkout, which is built already, into a folder. */
export async function pack(folder: string): Promise<string> {
  const [{ filename }] = JSON.parse(
    await run('.', 'npm', 'pack', '--ignore-scripts', '--json', '--pack-destination', folder),
  )
  return `${folder}/${filename}`
}
