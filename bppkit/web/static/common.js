export const $ = (id) => document.getElementById(id);

// Children that are strings become text, never markup.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export async function post(path, body) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" } };
  const answer = await fetch(path, { ...request, body: JSON.stringify(body) }).catch(() => {
    throw new Error("bppkit does not answer. Start it again with: bppkit serve");
  });
  if (answer.ok) return answer;
  const { detail } = await answer.json().catch(() => ({}));
  throw Object.assign(new Error(detail ?? "bppkit failed; its terminal has the cause."), {
    status: answer.status,
  });
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
