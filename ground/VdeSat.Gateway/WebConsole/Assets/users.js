import { call, get } from './api.js';
import { at, words } from './format.js';
import { action, card, field, form, h, heading, live, select, table } from './ui.js';

const userPath = name => `users/${encodeURIComponent(name)}`;

const userTable = rows => table(rows, {
  Name: user => user.name,
  Role: user => words(user.role),
  Password: user => user.has_password ? 'Set' : 'None',
  '': user => user.name !== 'admin' && h('div.actions', {},
    action('Remove', () => call('DELETE', userPath(user.name)), { ask: `Remove ${user.name} and their tokens?`, tone: 'danger' })),
}, 'No users.');

const tokenTable = rows => table(rows, {
  Token: token => [h('code', {}, token.id), h('small', {}, token.label)],
  User: token => token.user,
  Expires: token => at(token.expires_at) ?? 'Never',
  '': token => h('div.actions', {},
    action('Revoke', () => call('DELETE', `tokens/${token.id}`), { ask: `Revoke this token of ${token.user}?`, tone: 'danger' })),
}, 'No tokens.');

async function saveUser({ name, role, password }) {
  await call('PUT', userPath(name), { body: { role, password: password || null } });
  return 'Saved.';
}

async function issueToken(body) {
  const { token } = await call('POST', 'tokens', { body });
  return ['Copy it now; it cannot be shown again: ', h('code', {}, token)];
}

export const users = () => [
  heading('Users', 'A sender sees only their own traffic. A viewer sees every state and no content. An operator does everything.'),
  h('div.columns', {},
    h('div.stack', {},
      card('Users', live(() => get('users'), userTable)),
      card('Add or change a user', form('Save', saveUser, h('div.fields', {},
        field('Name', h('input', { name: 'name', required: true, autocomplete: 'off' })),
        field('Role', select({ name: 'role' }, [['', ''], ...['sender', 'viewer', 'operator'].map(role => [role, words(role)])]), 'Empty keeps it. A new user is a sender.'),
        field('Password', h('input', { name: 'password', type: 'password', minLength: 10, autocomplete: 'new-password' }), 'Optional.'))))),
    h('div.stack', {},
      card('Tokens', live(() => get('tokens'), tokenTable)),
      card('Issue a token', form('Issue', issueToken, h('div.fields', {},
        field('User', h('input', { name: 'user', required: true, autocomplete: 'off' })),
        field('Label', h('input', { name: 'label' })),
        field('Lasts', h('input', { name: 'expires', placeholder: '90d' }), 'Empty for no end.')))))),
];
