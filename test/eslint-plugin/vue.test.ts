import t from 'tap';
import vue from 'vue-eslint-parser';
import { checkMarked, lint } from '../support/lint';

const options = { file: 'Cart.vue', languageOptions: { parser: vue }, rules: ['attribute-name', 'metric-name'] };

const component = (script, rest) => `<script setup>
const clicks = meter.createCounter('es.cart.clicks.total');
${script}
</script>
${rest}`;

t.test('what a template declares and records is checked', async (t) => {
  checkMarked(
    t,
    {
      'a handler': component('', `<template><b @click="clicks.add(1, { «buttonName»: 'pay' })" /></template>`),
      'a function': component('', `<template><b @click="(event) => clicks.add(1, { «key»: event.key })" /></template>`),
      "the script's object": component(
        'const page = { «area»: 1 };',
        `<template><b @click="clicks.add(1, page)" /></template>`,
      ),
      'a name': component('', `<template><b @click="statsd.increment(«'paid'», this.tags)" /></template>`),
      "the template's own variable of the same name": component(
        '',
        `<template><b v-for="clicks in sets" @click="clicks.add(1, { fine: 1 })" /></template>`,
      ),
    },
    options,
  );
});

t.test('a key is renamed only if neither the template nor the style reads its object', async (t) => {
  const script = `const page = { section: 'Checkout' }; clicks.add(1, page);`;
  const hasSuggestion = (rest) =>
    lint(component(script, rest), options).map(({ suggested }) => suggested !== undefined);
  t.strictSame(hasSuggestion('<template><h1>{{ page.section }}</h1></template>'), [false]);
  t.strictSame(hasSuggestion('<template><h1 /></template><style>h1 { content: v-bind("page.section") }</style>'), [
    false,
  ]);
  t.strictSame(hasSuggestion('<template><h1>{{ title }}</h1></template>'), [true]);
});
