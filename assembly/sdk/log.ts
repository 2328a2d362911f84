const enum Level {
  Error = 1,
  Warn,
  Info,
  Debug,
  Trace,
}

@external("__marine_host_api_v3", "log_utf8_string")
declare function write(level: Level, target: i32, message: string): void;

/** Writes to the host's log. A message with a `target` is kept only if that shares a bit with `logging_mask`. */
export namespace log {
  export function error(message: string, target: i32 = 0): void {
    write(Level.Error, target, message);
  }

  export function warn(message: string, target: i32 = 0): void {
    write(Level.Warn, target, message);
  }

  export function info(message: string, target: i32 = 0): void {
    write(Level.Info, target, message);
  }

  export function debug(message: string, target: i32 = 0): void {
    write(Level.Debug, target, message);
  }

  export function trace(message: string, target: i32 = 0): void {
    write(Level.Trace, target, message);
  }
}
