; String loops, for characters of $width bytes.

define internal i64 @length.$width(ptr %text, i64 %capacity) noinline {
entry:
  br label %next
next:
  %count = phi i64 [0, %entry], [%more, %look]
  %full = icmp eq i64 %count, %capacity
  br i1 %full, label %done, label %look
look:
  %address = getelementptr $character, ptr %text, i64 %count
  %found = load $character, ptr %address, align 1
  %more = add i64 %count, 1
  %ends = icmp eq $character %found, 0
  br i1 %ends, label %done, label %next
done:
  ret i64 %count
}

; Below, at or above zero as a sorts before, with or after b.
define internal i64 @compare.$width(ptr %a, i64 %a_length, ptr %b, i64 %b_length) noinline {
entry:
  %longer = sub i64 %a_length, %b_length
  %a_shorter = icmp slt i64 %longer, 0
  %shared = select i1 %a_shorter, i64 %a_length, i64 %b_length
  br label %next
next:
  %count = phi i64 [0, %entry], [%more, %look]
  %exhausted = icmp eq i64 %count, %shared
  br i1 %exhausted, label %alike, label %look
look:
  %a_address = getelementptr $character, ptr %a, i64 %count
  %b_address = getelementptr $character, ptr %b, i64 %count
  %x = load $character, ptr %a_address, align 1
  %y = load $character, ptr %b_address, align 1
  %more = add i64 %count, 1
  %same = icmp eq $character %x, %y
  br i1 %same, label %next, label %differ
differ:
  %before = icmp ult $character %x, %y
  %order = select i1 %before, i64 -1, i64 1
  ret i64 %order
alike:
  ret i64 %longer
}

; The position of the first occurrence, from 1; 0 if there is none or the pattern is empty.
define internal i32 @find.$width(ptr %text, i64 %length, ptr %pattern, i64 %size) noinline {
entry:
  %last = sub i64 %length, %size
  %empty = icmp eq i64 %size, 0
  br i1 %empty, label %absent, label %next
next:
  %skipped = phi i64 [0, %entry], [%position, %look]
  %beyond = icmp sgt i64 %skipped, %last
  br i1 %beyond, label %absent, label %look
look:
  %here = getelementptr $character, ptr %text, i64 %skipped
  %order = call i64 @compare.$width(ptr %here, i64 %size, ptr %pattern, i64 %size)
  %position = add i64 %skipped, 1
  %matches = icmp eq i64 %order, 0
  br i1 %matches, label %present, label %next
present:
  %result = trunc i64 %position to i32
  ret i32 %result
absent:
  ret i32 0
}
