import { apply, create } from '../changes'
import { type Command, command } from '../command'
import { parseName } from '../name'
import { FORMS, findProject } from '../project'
import { formFiles } from '../templates/form'

export const makeForm: Command = command({
  name: 'make:form',
  argument: '<Name>',
  summary: 'Writes a form and its test.',
  options: { force: { help: 'Overwrites its files.' } },
  run({ force = false }, input) {
    const given = parseName(input)
    const { path, identifier } = given.path.endsWith('Form') ? given : parseName(`${given.path}Form`)
    const files = Object.entries(formFiles(identifier))
    const changes = files.map(([extension, text]) => create(`${FORMS}/${path}${extension}`, text))
    apply(findProject().root, changes, force)
  },
})
