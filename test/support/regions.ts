// One form in each framework, for the server and for the browser.
import { createElement as e, useEffect, useId, useState } from 'react'
import { useWire } from 'tightwire/react'
import { useWire as useVueWire } from 'tightwire/vue'
import { Fragment, h, onMounted, ref, useId as useVueId, vModelCheckbox, vModelText, withDirectives } from 'vue'

const summary = ({ state, computed, local }: any, label?: string) => {
  if (state.title === 'throw') throw new Error('The region broke')
  return [state.title, label, computed.double, local.note, state.pin].filter(Boolean).join(' ')
}

export function ReactForm({ label }: { label?: string }) {
  const members = useWire({ note: 'none' })
  const { state, set, bind, wire, local, setLocal } = members
  const [live, setLive] = useState<string>()
  useEffect(() => setLive(''), [])
  return e(
    'form',
    { 'data-live': live },
    e('output', { id: useId() }, summary(members, label)),
    e('input', { className: 'title', ...bind('title') }),
    e('input', {
      className: 'note',
      value: local.note,
      onChange: (event: any) => setLocal('note', event.target.value),
    }),
    e('input', {
      type: 'checkbox',
      checked: !!state.done,
      onChange: (event: any) => set('done', event.target.checked),
    }),
    e('button', { type: 'button', onClick: () => wire.add() }, 'Add'),
  )
}

export const VueForm = {
  props: ['label'],
  setup(props: any) {
    const members = useVueWire({ note: 'none' })
    const { state, local, wire } = members
    const [id, live] = [useVueId(), ref<string>()]
    onMounted(() => (live.value = ''))
    const model = (attributes: object, holder: any, key: string, directive: any = vModelText) =>
      withDirectives(h('input', { ...attributes, 'onUpdate:modelValue': (value: unknown) => (holder[key] = value) }), [
        [directive, holder[key]],
      ])
    return () =>
      h('form', { 'data-live': live.value }, [
        h(Fragment, [h('output', { id }, summary(members, props.label))]),
        model({ class: 'title' }, state, 'title'),
        model({ class: 'note' }, local, 'note'),
        model({ type: 'checkbox' }, state, 'done', vModelCheckbox),
        h('button', { type: 'button', onClick: () => wire.add() }, 'Add'),
      ])
  },
}
