type op = Plus | Minus | Times | Less | Equal
type expr = Num of int | Var of int | Binary of op * expr * expr
type stmt =
  | Declare of int * expr
  | Assign of int * expr
  | If of expr * block * block
  | While of expr * block
  | Print of expr
and block = Done | Then of stmt * block

let apply op a b = match op with
  | Plus -> a + b
  | Minus -> a - b
  | Times -> a * b
  | Less -> if a < b then 1 else 0
  | Equal -> if a = b then 1 else 0

let rec simplify expr = match expr with
  | Binary (op, left, right) ->
    (match op, simplify left, simplify right with
     | _, Num a, Num b -> Num (apply op a b)
     | Plus, Num 0, other -> other
     | Plus, other, Num 0 -> other
     | Times, Num 1, other -> other
     | Times, other, Num 1 -> other
     | _, a, b -> Binary (op, a, b))
  | _ -> expr

let rec eval env expr = match expr with
  | Num value -> value
  | Var name -> (match IntMap.find_opt name env with
    | Some cell -> !cell
    | None -> 0)
  | Binary (op, left, right) -> apply op (eval env left) (eval env right)

let rec step frame env stmt print = match stmt with
  | Declare (name, init) -> ignore frame; IntMap.add name (ref (eval env (simplify init))) env
  | Assign (name, value) ->
    Option.iter (fun cell -> cell := eval env value) (IntMap.find_opt name env);
    env
  | If (test, yes, no) ->
    execute frame env (if eval env test <> 0 then yes else no) print;
    env
  | While (test, body) ->
    while eval env test <> 0 do execute frame env body print done;
    env
  | Print value ->
    print (eval env value);
    env
and execute frame env block print = match block with
  | Done -> ()
  | Then (first, rest) -> execute frame (step frame env first print) rest print

let run program =
  let frame = ref () in
  let output = ref [] in
  execute frame IntMap.empty program (fun n -> output := n :: !output);
  List.rev !output

let n = 0
let product = 1
let increment = Assign (n, Binary (Plus, Var n, Num 1))
let multiply = Assign (product, Binary (Times, Var product, Var n))
let report = If (Binary (Less, Var n, Num 4), Done, Then (Print (Var product), Done))
let factorials =
  Then (Declare (n, Binary (Minus, Num 3, Num 3)),
  Then (Declare (product, Binary (Times, Num 1, Num 1)),
  Then (While (Binary (Less, Var n, Num 6), Then (increment, Then (multiply, Then (report, Done)))),
  Done)))
let result = run factorials
