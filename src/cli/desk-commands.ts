/** What an artist waits for many times a day. Compiling these would take longer than running them. */
export const DESK_COMMANDS = ['check', 'export', 'sign'];
