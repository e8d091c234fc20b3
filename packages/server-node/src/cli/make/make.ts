import { readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { nameFromPath } from '../../vite/names'
import { apply, create, exists } from '../changes'
import { type Command, command, Refusal } from '../command'
import { versionIn } from '../manifest'
import { type Name, parseName, stemsOf } from '../name'
import { COMPONENTS, filesIn, findProject, REGIONS, specifier } from '../project'
import { componentFiles } from '../templates/component'
import { regionTemplates } from '../templates/region'
import { planPage } from './page'

/** Two components or regions of one name stop the app, and overwriting a file would not help. */
function refuseNamesakes(root: string, name: Name, stem: string, region: string | undefined): void {
  const otherForm = Object.values(stemsOf(name)).find((each) => each !== stem && exists(join(root, `${each}.ts`)))
  if (otherForm) throw new Refusal(`${otherForm}.ts exists. To change its form, run: tightwire convert ${name.path}`)

  const definition = new RegExp(`\\bcomponent\\(\\s*['"\`]${name.tag}['"\`]`)
  const component = filesIn(root, COMPONENTS)
    .filter((path) => path.endsWith('.ts') && !path.endsWith('.test.ts') && path !== `${stem}.ts`)
    .find((path) => definition.test(readFileSync(join(root, path), 'utf8')))
  if (component) throw new Refusal(`${component} already has a component named "${name.tag}". Choose another name.`)

  if (!region) return
  const namesake = filesIn(root, REGIONS)
    .filter((path) => /\.(vue|[jt]sx)$/.test(path) && path !== region)
    .find((path) => nameFromPath(posix.relative(REGIONS, path)) === name.tag)
  if (namesake) throw new Refusal(`${namesake} is already the region "${name.tag}". Remove it, or choose another name.`)
}

export const make: Command = command({
  name: 'make',
  argument: '<Name>',
  summary: 'Writes a component, its region and its test.',
  options: {
    react: { help: 'Gives it a React region.' },
    vue: { help: 'Gives it a Vue region.' },
    page: { help: 'Serves it as a page, from src/app.ts.' },
    widget: { help: 'Makes the region its whole view, rendered on the server too. Needs --react or --vue.' },
    folder: { help: 'Gives it a folder, with its style and its script in files of their own.' },
    force: { help: 'Overwrites its files.' },
  },
  run({ react, vue, page, widget, folder, force = false }, input) {
    const name = parseName(input)
    const framework = react ? 'react' : vue ? 'vue' : undefined
    if (react && vue) throw new Refusal('A region is either --react or --vue, not both.')
    if (widget && !framework) throw new Refusal('--widget needs --react or --vue.')
    const { root, manifest } = findProject()
    if (framework && versionIn(manifest, framework) === undefined) {
      throw new Refusal(`The project does not depend on ${framework}. Run this first: tightwire init --${framework}`)
    }

    const stem = stemsOf(name)[folder ? 'folder' : 'file']
    const region = framework && `${REGIONS}/${name.path}.${react ? 'tsx' : 'vue'}`
    refuseNamesakes(root, name, stem, region)
    const files = componentFiles(name, { view: widget ? 'widget' : region ? 'region' : 'html', page, folder })
    const changes = Object.entries(files).map(([extension, text]) => create(stem + extension, text))
    if (framework && region) {
      const view = { name: `${name.identifier}Region`, component: name.identifier, from: specifier(region, stem) }
      changes.push(create(region, regionTemplates[framework](view)))
    }
    const route = page ? planPage(root, name, stem) : undefined
    apply(root, route?.change ? [...changes, route.change] : changes, force)
    if (route) console.log(`\n${route.message}`)
  },
})
