// What is on show is in the address, so that it can be shared: #kb, #kb?name=…, #kb?query=…&language=… or #kb?page=jobs.

export function address(kb, parameters = {}) {
  const given = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== undefined)).toString();
  return `#${kb}${given && "?"}${given}`;
}

export function currentAddress() {
  const [kb, ...rest] = location.hash.slice(1).split("?");
  return { ...Object.fromEntries(new URLSearchParams(rest.join("?"))), kb };
}

/** Makes an address for what is on show already. Back then leads to the one before. */
export function noteAddress(hash) {
  if (hash !== location.hash) history.pushState(null, "", hash);
}
