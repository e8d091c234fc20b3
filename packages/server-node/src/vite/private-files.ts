import { normalizePath, resolveConfig, type UserConfig } from 'vite'

/**
 * What to add to `server.fs.deny`. Vite's dev server serves any other file of the project, and the app keeps its
 * development secret and its uploads under the working directory.
 */
export async function privateFiles(given: UserConfig): Promise<string[]> {
  const folder = normalizePath(process.cwd()).replace(/[()[\]{}*?!+@|]/g, '\\$&')
  const own = ['.tightwire/secret', 'storage/private/**', 'storage/tmp/**'].map((path) => `${folder}/${path}`)
  if (given.server?.fs?.deny) return own
  // A list takes the place of Vite's default one, which it does not export.
  const { server } = await resolveConfig({ configFile: false, envDir: false, logLevel: 'silent' }, 'serve')
  return [...server.fs.deny, ...own]
}
