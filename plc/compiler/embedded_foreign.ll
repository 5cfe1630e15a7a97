; The functions that embedded_foreign.st declares. Each is given its caller's arena first.

declare i32 @memcmp(ptr, ptr, i64)
declare ptr @memcpy(ptr, ptr, i64)
declare i32 @clock_gettime(i32, ptr)

define internal i64 @AddressOf(ptr %arena, i64 %pointer) {
  %offset = and i64 %pointer, 4294967295
  %variable = getelementptr i8, ptr %arena, i64 %offset
  %address = ptrtoint ptr %variable to i64
  ret i64 %address
}

define internal void @CopyMemory(ptr %arena, i64 %target, i64 %source, i64 %size) {
  %to = inttoptr i64 %target to ptr
  %from = inttoptr i64 %source to ptr
  call ptr @memcpy(ptr %to, ptr %from, i64 %size)
  ret void
}

define internal i1 @SameMemory(ptr %arena, i64 %first, i64 %second, i64 %size) {
  %one = inttoptr i64 %first to ptr
  %other = inttoptr i64 %second to ptr
  %order = call i32 @memcmp(ptr %one, ptr %other, i64 %size)
  %same = icmp eq i32 %order, 0
  ret i1 %same
}

define internal i64 @Peek(ptr %arena, i64 %address) {
  %from = inttoptr i64 %address to ptr
  %value = load i64, ptr %from, align 1
  ret i64 %value
}

define internal void @Poke(ptr %arena, i64 %address, i64 %value) {
  %to = inttoptr i64 %address to ptr
  store i64 %value, ptr %to, align 1
  ret void
}

define internal i1 @RunProgram(ptr %own, i64 %entry, i64 %arena, i64 %now, i64 %watchdog) {
  %code = inttoptr i64 %entry to ptr
  %memory = inttoptr i64 %arena to ptr
  %status = call i32 %code(ptr %memory, i64 %now, i64 0, i64 1, i64 %watchdog)
  %passed = icmp eq i32 %status, 0
  ret i1 %passed
}

define internal i64 @HostNanoseconds(ptr %arena, i32 %clock) {
  %time = alloca [2 x i64]
  call i32 @clock_gettime(i32 %clock, ptr %time)
  %seconds = load i64, ptr %time
  %rest_address = getelementptr i64, ptr %time, i64 1
  %rest = load i64, ptr %rest_address
  %whole = mul i64 %seconds, 1000000000
  %nanoseconds = add i64 %whole, %rest
  ret i64 %nanoseconds
}
