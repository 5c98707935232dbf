type account = { number : int; balance : int ref }
type entry = Wrote of int ref * int | Savepoint of int
type 'a result = Committed of 'a | Aborted of int

let insufficient = 1
let frozen = 2

let write log cell value =
  log := Wrote (cell, !cell) :: !log;
  cell := value

let rec roll_back log depth = match !log with
  | [] -> ()
  | Savepoint found :: rest ->
    log := rest;
    if found <> depth then roll_back log depth
  | Wrote (cell, before) :: rest ->
    cell := before;
    log := rest;
    roll_back log depth

let attempt log body =
  let depth = List.length !log in
  log := Savepoint depth :: !log;
  let result = body () in
  (match result with
   | Aborted _ -> roll_back log depth
   | Committed _ -> ());
  result

let and_then result next = match result with
  | Committed value -> next value
  | Aborted code -> Aborted code

let withdraw log account amount =
  if account.number < 0 then Aborted frozen
  else if !(account.balance) < amount then Aborted insufficient
  else (write log account.balance (!(account.balance) - amount); Committed amount)

let deposit log account amount =
  if account.number < 0 then Aborted frozen
  else (write log account.balance (!(account.balance) + amount); Committed amount)

let transfer log from into amount =
  attempt log (fun () -> and_then (withdraw log from amount) (fun taken -> deposit log into taken))

let pay_all payer payments =
  let log = ref [] in
  attempt log (fun () -> List.fold_left (fun so_far payment ->
    and_then so_far (fun paid ->
      let (payee, amount) = payment in
      and_then (transfer log payer payee amount) (fun moved -> Committed (paid + moved))
    )) (Committed 0) payments)

let pay_some payer payments =
  let log = ref [] in
  List.length (List.filter (fun payment -> match transfer log payer (fst payment) (snd payment) with
    | Committed _ -> true
    | Aborted _ -> false) payments)

let account number balance = { number; balance = ref balance }
let ann = account 1 100
let bob = account 2 0
let shut = account (-3) 0
let cat = account 4 50
let dan = account 5 0

let first = ref (Aborted 0)
let second = ref 0
let () = par
  (fun () -> first := pay_all ann [(bob, 30); (shut, 30)])
  (fun () -> second := pay_some cat [(dan, 30); (dan, 30); (dan, 20)])
let result = (!first, !second, !(ann.balance), !(bob.balance), !(dan.balance))
