// Calls the gateway's HTTP interface with the console's login.

/** The gateway's latest status. Its time is the one to measure against, since a simulated clock is not the browser's. */
export const session = { status: null };

export const isOperator = () => session.status.role === 'operator';
export const maySend = () => session.status.role !== 'viewer';
export const mayWatch = () => session.status.role !== 'sender';

export function url(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== '' && value !== undefined && value !== null);
  return `api/v1/${path}${given.length ? '?' + new URLSearchParams(given) : ''}`;
}

/** A plain object goes as JSON, and anything else as it is. A refusal throws an error with the gateway's reason. */
export async function call(method, path, { query, body, headers } = {}) {
  const isJson = body?.constructor === Object;
  let response;
  try {
    response = await fetch(url(path, query), {
      method,
      headers: { 'VdeSat-Console': '1', ...(isJson && { 'Content-Type': 'application/json' }), ...headers },
      body: isJson ? JSON.stringify(body) : body,
    });
  } catch {
    throw new Error('The gateway does not answer.');
  }
  if (response.status === 401) {
    location.reload();
  }
  const answer = response.headers.get('Content-Type')?.includes('json') ? await response.json() : await response.text();
  if (!response.ok) {
    throw new Error(answer.detail ?? `The gateway answered ${response.status}.`);
  }
  return answer;
}

export const get = (path, query) => call('GET', path, { query });
