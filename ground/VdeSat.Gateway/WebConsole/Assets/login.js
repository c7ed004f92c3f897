const form = document.querySelector('form');
const notice = form.querySelector('[role=alert]');

async function signIn(fields) {
  try {
    const response = await fetch('login', { method: 'POST', headers: { 'VdeSat-Console': '1' }, body: new URLSearchParams(fields) });
    if (response.ok) {
      location.reload();
      return;
    }
    notice.textContent = (await response.json()).detail;
  } catch {
    notice.textContent = 'The gateway does not answer.';
  }
  notice.hidden = false;
}

form.addEventListener('submit', event => {
  event.preventDefault();
  signIn(new FormData(form));
});

// A sign-in link holds its token after the '#', which no server or log sees.
const token = new URLSearchParams(location.hash.slice(1)).get('token');
if (token) {
  history.replaceState(null, '', location.pathname);
  signIn({ password: token });
}
