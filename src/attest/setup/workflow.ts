/** `pull_request_target` runs the base branch's copy of this file, so a pull request cannot switch it off. */
export function workflowTemplate(): string {
  return `name: madeby
on:
  pull_request_target:
  merge_group:
permissions:
  contents: read
  pull-requests: write
jobs:
  madeby:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: madeby/madeby@v0
`;
}
