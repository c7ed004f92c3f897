import { call, get, isOperator, session } from './api.js';
import { ago, at, badge, sentence, words } from './format.js';
import { action, card, h, heading, link, live, paged, table } from './ui.js';

const mostBanners = 3;

function acknowledgement(alarm) {
  if (alarm.acknowledged_by) {
    return h('small', {}, `Acknowledged by ${alarm.acknowledged_by}`);
  }
  return isOperator() && action('Acknowledge', async () => {
    await call('POST', `alarms/${alarm.id}/acknowledge`);
    session.status = await get('status');
  });
}

/** What every page shows above itself. A warning of a gateway that stands by is no alarm, since only the leader raises those. */
export const banners = () => live(
  async () => ({ alarms: session.status.alarms, others: session.status.leader ? [] : session.status.warnings }),
  ({ alarms, others }) => [
    alarms.toSorted((a, b) => !!a.acknowledged_by - !!b.acknowledged_by).slice(0, mostBanners).map(alarm =>
      h(`div.notice.banner.${alarm.severity === 'critical' ? 'bad' : 'warn'}`, {},
        h('span', {}, h('strong', {}, words(alarm.severity), ': '), alarm.text), acknowledgement(alarm))),
    others.filter(text => !alarms.some(alarm => alarm.text === text)).map(text => h('p.notice.warn', {}, text)),
    alarms.length > mostBanners && link('#/alarms', `All ${alarms.length} alarms`),
  ]);

const what = alarm => [badge(alarm.severity), ' ', h('bdi', {}, sentence(alarm.text))];

export const alarms = () => [
  heading('Alarms', 'An alarm clears when its cause has gone. One about a disagreement clears when it is acknowledged.'),
  card('Active', live(() => get('alarms'), rows =>
    table(rows, { Alarm: what, Seen: acknowledgement, Raised: alarm => ago(alarm.raised_at) }, 'No alarm is active.'))),
  card('History', paged(page => get('alarms/history', page), rows => table(rows, {
    Alarm: what,
    Raised: alarm => at(alarm.raised_at),
    Cleared: alarm => at(alarm.cleared_at) ?? 'Active',
    Acknowledged: alarm => alarm.acknowledged_by && [alarm.acknowledged_by, h('small', {}, at(alarm.acknowledged_at))],
  }, 'There has been no alarm.'))),
];
