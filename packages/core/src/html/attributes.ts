import { TightwireError } from '../protocol/error'
import type { Dict } from '../protocol/values'
import { writeHole } from './escape'
import { attributeHole, isDirective } from './holes'
import { Raw } from './template'

/** Writes an object as attributes, with the escaping that a template would give each. */
export function writeAttributes(attributes: Dict, where: string): string {
  let text = ''
  for (const [name, value] of Object.entries(attributes)) {
    const hole = attributeHole('', name.toLowerCase(), '', '')
    if (!/^[\w:@.-]+$/.test(name)) {
      throw new TightwireError('invalid_template', `${where}: "${name}" is not an attribute's name.`)
    }
    if (value instanceof Raw) text += ` ${name}="${value.text}"`
    else if (hole.kind === 'unsafe' || isDirective(name)) {
      throw new TightwireError('invalid_template', `${where}: ${name} holds code, so its value must be raw().`)
    } else text += writeHole({ ...hole, attribute: name }, value)
  }
  return text
}
