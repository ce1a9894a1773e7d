export const NO_ANSWER = "The service does not answer.";

/** Returns the route's JSON answer. A refusal is thrown with its reason and the setting's name, if any. */
export async function call(method, route, body) {
  let response;
  try {
    response = await fetch(`api/${route}`, {
      method,
      headers: { "Content-Type": "application/json" },
      body: body && JSON.stringify(body),
    });
  } catch {
    throw new Error(NO_ANSWER);
  }
  if (response.status === 401) location.reload(); // the token has changed: ask for the new one
  const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
  const answer = isJson ? await response.json() : { error: await response.text() };
  if (!response.ok) throw Object.assign(new Error(answer.error), { setting: answer.setting });
  return answer;
}
