; The system calls that ports.st declares. Each gives its result, or its error number negated.

declare i32 @ppoll(ptr, i64, ptr, ptr)
declare i64 @read(i32, ptr, i64)
declare i64 @write(i32, ptr, i64)
declare ptr @__errno_location()

define internal i64 @or_error(i64 %result) {
  %failed = icmp slt i64 %result, 0
  %error_address = call ptr @__errno_location()
  %error = load i32, ptr %error_address
  %wide = sext i32 %error to i64
  %negated = sub i64 0, %wide
  %given = select i1 %failed, i64 %negated, i64 %result
  ret i64 %given
}

define internal i64 @AwaitFiles(ptr %arena, i64 %files, i64 %count, i64 %timespec) {
  %array = inttoptr i64 %files to ptr
  %patience = inttoptr i64 %timespec to ptr
  %ready = call i32 @ppoll(ptr %array, i64 %count, ptr %patience, ptr null)
  %wide = sext i32 %ready to i64
  %result = call i64 @or_error(i64 %wide)
  ret i64 %result
}

define internal i64 @ReadFile(ptr %arena, i32 %file, i64 %address, i64 %size) {
  %to = inttoptr i64 %address to ptr
  %count = call i64 @read(i32 %file, ptr %to, i64 %size)
  %result = call i64 @or_error(i64 %count)
  ret i64 %result
}

define internal i64 @WriteFile(ptr %arena, i32 %file, i64 %address, i64 %size) {
  %from = inttoptr i64 %address to ptr
  %count = call i64 @write(i32 %file, ptr %from, i64 %size)
  %result = call i64 @or_error(i64 %count)
  ret i64 %result
}
