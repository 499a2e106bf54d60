/** Names each skipped test, and fails the run when MADEBY_NO_SKIP is set, as it is in CI. */
export default class SkipReporter {
  onTestRunEnd(modules) {
    const tests = modules.flatMap((module) => [...module.children.allTests()]);
    const inState = (state) => tests.filter((test) => test.result().state === state);
    const skipped = inState('skipped');
    for (const test of skipped.filter((test) => test.result().note || process.env.MADEBY_NO_SKIP)) {
      console.log(`skipped: ${test.fullName} (${test.result().note ?? 'no reason given'})`);
    }
    console.log(`${inState('passed').length} passed, ${inState('failed').length} failed, ${skipped.length} skipped`);
    if (skipped.length > 0 && process.env.MADEBY_NO_SKIP) process.exitCode = 1;
  }
}
