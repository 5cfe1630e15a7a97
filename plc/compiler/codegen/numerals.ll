; Integers to and from text, with the results of plc/compiler/conversion.py.

; Writes the decimal digits, after a minus if need be, as far as there is room. Gives how many it wrote.
; Characters are `width` bytes apart.
define internal i64 @numeral.write(ptr %text, i64 %capacity, i64 %width, i64 %value, i1 %signed) noinline {
entry:
  %buffer = alloca [21 x i8]
  %below = icmp slt i64 %value, 0
  %negative = and i1 %below, %signed
  %negated = sub i64 0, %value
  %magnitude = select i1 %negative, i64 %negated, i64 %value
  br label %digit
digit:
  %rest = phi i64 [%magnitude, %entry], [%higher, %digit]
  %after = phi i64 [21, %entry], [%here, %digit]
  %here = sub i64 %after, 1
  %higher = udiv i64 %rest, 10
  %unit = urem i64 %rest, 10
  %small = trunc i64 %unit to i8
  %numeral = add i8 %small, 48
  %place = getelementptr i8, ptr %buffer, i64 %here
  store i8 %numeral, ptr %place
  %last = icmp eq i64 %higher, 0
  br i1 %last, label %sign, label %digit
sign:
  %before = sub i64 %here, 1
  %sign_place = getelementptr i8, ptr %buffer, i64 %before
  store i8 45, ptr %sign_place
  %first = select i1 %negative, i64 %before, i64 %here
  %whole = sub i64 21, %first
  %cut = icmp ugt i64 %whole, %capacity
  %length = select i1 %cut, i64 %capacity, i64 %whole
  %start = getelementptr i8, ptr %buffer, i64 %first
  %wide = icmp eq i64 %width, 2
  br label %next
next:
  %count = phi i64 [0, %sign], [%more, %put_narrow], [%more, %put_wide]
  %full = icmp eq i64 %count, %length
  br i1 %full, label %done, label %copy
copy:
  %from = getelementptr i8, ptr %start, i64 %count
  %character = load i8, ptr %from
  %more = add i64 %count, 1
  br i1 %wide, label %put_wide, label %put_narrow
put_narrow:
  %to = getelementptr i8, ptr %text, i64 %count
  store i8 %character, ptr %to
  br label %next
put_wide:
  %wide_to = getelementptr i16, ptr %text, i64 %count
  %wide_character = zext i8 %character to i16
  store i16 %wide_character, ptr %wide_to, align 1
  br label %next
done:
  ret i64 %length
}

; The character at a position, in upper case; 0 beyond the end.
define internal i8 @numeral.at(ptr %text, i64 %length, i64 %position) {
entry:
  %inside = icmp slt i64 %position, %length
  br i1 %inside, label %look, label %beyond
look:
  %address = getelementptr i8, ptr %text, i64 %position
  %found = load i8, ptr %address
  %letter = sub i8 %found, 97
  %lower = icmp ult i8 %letter, 26
  %upper = sub i8 %found, 32
  %character = select i1 %lower, i8 %upper, i8 %found
  ret i8 %character
beyond:
  ret i8 0
}

; The value of the digit at a position; 16 or more if there is none.
define internal i8 @numeral.digit(ptr %text, i64 %length, i64 %position) {
  %character = call i8 @numeral.at(ptr %text, i64 %length, i64 %position)
  %decimal = sub i8 %character, 48
  %is_decimal = icmp ult i8 %decimal, 10
  %is_letter = icmp uge i8 %character, 65
  %letter = sub i8 %character, 55
  %other = select i1 %is_letter, i8 %letter, i8 16
  %value = select i1 %is_decimal, i8 %decimal, i8 %other
  ret i8 %value
}

; Which of the prefixes the text has at a position: its length, or 0 for none.
; `prefixes` holds them end to end, each closed by '#', and then a zero.
define internal i64 @numeral.prefix(ptr %text, i64 %length, i64 %position, ptr %prefixes) {
entry:
  br label %next
next:
  %cursor = phi ptr [%prefixes, %entry], [%onward, %compare], [%onward, %differs]
  %count = phi i64 [0, %entry], [%more, %compare], [0, %differs]
  %alike = phi i1 [true, %entry], [%still, %compare], [true, %differs]
  %wanted = load i8, ptr %cursor
  %exhausted = icmp eq i8 %wanted, 0
  br i1 %exhausted, label %none, label %compare
compare:
  %here = add i64 %position, %count
  %found = call i8 @numeral.at(ptr %text, i64 %length, i64 %here)
  %same = icmp eq i8 %found, %wanted
  %still = and i1 %alike, %same
  %more = add i64 %count, 1
  %onward = getelementptr i8, ptr %cursor, i64 1
  %closed = icmp eq i8 %wanted, 35
  br i1 %closed, label %judge, label %next
judge:
  br i1 %still, label %matches, label %differs
differs:
  br label %next
matches:
  ret i64 %more
none:
  ret i64 0
}

@numeral.bases = private constant [8 x i8] c"2#8#16#\00"

; The integer that a STRING starts with, after any blanks and one of the `type_names`, which are prefixes.
; It is 0 if there is none, if it is longer than `longest` without its underscores, or if 64 bits are too few.
define internal i64 @numeral.read(ptr %text, i64 %length, ptr %type_names, i64 %longest) noinline {
entry:
  br label %blank
blank:
  %start = phi i64 [0, %entry], [%after_blank, %skip]
  %first = call i8 @numeral.at(ptr %text, i64 %length, i64 %start)
  switch i8 %first, label %unpadded [
    i8 9, label %skip  i8 10, label %skip  i8 11, label %skip  i8 12, label %skip  i8 13, label %skip
    i8 28, label %skip  i8 29, label %skip  i8 30, label %skip  i8 31, label %skip  i8 32, label %skip
    i8 160, label %skip
  ]
skip:
  %after_blank = add i64 %start, 1
  br label %blank
unpadded:
  %may_be_typed = icmp uge i8 %first, 65
  br i1 %may_be_typed, label %type_name, label %sign
type_name:
  %name_length = call i64 @numeral.prefix(ptr %text, i64 %length, i64 %start, ptr %type_names)
  %after_name = add i64 %start, %name_length
  br label %sign
sign:
  %at_sign = phi i64 [%start, %unpadded], [%after_name, %type_name]
  %symbol = call i8 @numeral.at(ptr %text, i64 %length, i64 %at_sign)
  %negative = icmp eq i8 %symbol, 45
  %positive = icmp eq i8 %symbol, 43
  %has_sign = or i1 %negative, %positive
  %sign_length = zext i1 %has_sign to i64
  %at_base = add i64 %at_sign, %sign_length
  ; A base counts only if a digit of it follows: '2#7' is the decimal 2.
  %base_length = call i64 @numeral.prefix(ptr %text, i64 %length, i64 %at_base, ptr @numeral.bases)
  %leading = call i8 @numeral.digit(ptr %text, i64 %length, i64 %at_base)
  %is_hexadecimal = icmp eq i64 %base_length, 3
  %named_base = select i1 %is_hexadecimal, i8 16, i8 %leading
  %after_base = add i64 %at_base, %base_length
  %following = call i8 @numeral.digit(ptr %text, i64 %length, i64 %after_base)
  %follows = icmp ult i8 %following, %named_base
  %names_base = icmp ne i64 %base_length, 0
  %based = and i1 %names_base, %follows
  %base = select i1 %based, i8 %named_base, i8 10
  %wide_base = zext i8 %base to i128
  %at_digits = select i1 %based, i64 %after_base, i64 %at_base
  %opening = sub i64 %at_digits, %at_sign
  %is_number = icmp ult i8 %leading, 10
  br i1 %is_number, label %next, label %none
next:
  %position = phi i64 [%at_digits, %sign], [%onward, %add], [%onward, %other]
  %written = phi i64 [%opening, %sign], [%more, %add], [%written, %other]
  %magnitude = phi i64 [0, %sign], [%kept, %add], [%magnitude, %other]
  %onward = add i64 %position, 1
  %digit = call i8 @numeral.digit(ptr %text, i64 %length, i64 %position)
  %is_digit = icmp ult i8 %digit, %base
  br i1 %is_digit, label %add, label %other
add:
  %more = add i64 %written, 1
  %so_far = zext i64 %magnitude to i128
  %shifted = mul i128 %so_far, %wide_base
  %wide_digit = zext i8 %digit to i128
  %sum = add i128 %shifted, %wide_digit
  %kept = trunc i128 %sum to i64
  %fits = icmp ule i128 %sum, 18446744073709551615
  br i1 %fits, label %next, label %none
other:
  %character = call i8 @numeral.at(ptr %text, i64 %length, i64 %position)
  %is_underscore = icmp eq i8 %character, 95
  br i1 %is_underscore, label %next, label %ended
ended:
  %too_long = icmp ugt i64 %written, %longest
  %large = icmp ugt i64 %magnitude, 9223372036854775808
  %too_low = and i1 %negative, %large
  %refused = or i1 %too_long, %too_low
  br i1 %refused, label %none, label %done
done:
  %negated = sub i64 0, %magnitude
  %value = select i1 %negative, i64 %negated, i64 %magnitude
  ret i64 %value
none:
  ret i64 0
}
