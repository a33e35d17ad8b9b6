/** Prints what each case returns. */
export function report(cases) {
  for (const [name, compute] of Object.entries(cases)) console.log(name, JSON.stringify(compute()));
}

/** Prints what each case returns or throws. */
export function reportAttempts(cases) {
  for (const [name, compute] of Object.entries(cases)) {
    try {
      report({ [name]: compute });
    } catch (error) {
      console.log(name, `${error.name}: ${error.message}`);
    }
  }
}
