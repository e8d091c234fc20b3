import { expect, test } from 'vitest'
import { run } from '../support/process'

test('a short soak loses no edit, applies each `once` action once, and keeps its memory flat', async () => {
  expect(await run('.', process.execPath, 'test/soak/soak.mjs', '10', '40')).toContain('Soak passed')
})
