/**
 * Names each skipped test, and fails the run when MADEBY_NO_SKIP is set, as it is in CI.
 * MADEBY_NO_CORPUS excuses the tests of the corpus, on a runner that has no copy of it.
 */
export default class SkipReporter {
  onTestRunEnd(modules) {
    const tests = modules.flatMap((module) => [...module.children.allTests()]);
    const inState = (state) => tests.filter((test) => test.result().state === state);
    const skipped = inState('skipped');
    for (const test of skipped.filter((test) => test.result().note || process.env.MADEBY_NO_SKIP)) {
      console.log(`skipped: ${test.fullName} (${test.result().note ?? 'no reason given'})`);
    }
    console.log(`${inState('passed').length} passed, ${inState('failed').length} failed, ${skipped.length} skipped`);
    const excused = (test) => process.env.MADEBY_NO_CORPUS && test.result().note === 'needs corpus';
    if (process.env.MADEBY_NO_SKIP && !skipped.every(excused)) process.exitCode = 1;
  }
}
