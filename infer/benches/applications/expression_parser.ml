type token = Number of int | Plus | Minus | Star | Open | Close
type tree = Literal of int | Negate of tree | Add of tree * tree | Multiply of tree * tree
type parsed = Parsed of tree | Failed of int
type cursor = { rest : token list ref; position : int ref }
type instruction = Push of int | Flip | Sum | Product

let advance cursor =
  cursor.rest := List.tl !(cursor.rest);
  cursor.position := !(cursor.position) + 1

let and_then parsed next = match parsed with
  | Parsed tree -> next tree
  | failure -> failure

let rec expression cursor = and_then (term cursor) (fun first -> more_terms cursor first)
and more_terms cursor left = match !(cursor.rest) with
  | Plus :: _ ->
    advance cursor;
    and_then (term cursor) (fun right -> more_terms cursor (Add (left, right)))
  | Minus :: _ ->
    advance cursor;
    and_then (term cursor) (fun right -> more_terms cursor (Add (left, Negate right)))
  | _ -> Parsed left
and term cursor = and_then (factor cursor) (fun left -> match !(cursor.rest) with
  | Star :: _ ->
    advance cursor;
    and_then (term cursor) (fun right -> Parsed (Multiply (left, right)))
  | _ -> Parsed left)
and factor cursor = match !(cursor.rest) with
  | Number value :: _ -> advance cursor; Parsed (Literal value)
  | Minus :: _ -> advance cursor; and_then (factor cursor) (fun tree -> Parsed (Negate tree))
  | Open :: _ ->
    advance cursor;
    and_then (expression cursor) (fun inner -> match !(cursor.rest) with
      | Close :: _ -> advance cursor; Parsed inner
      | _ -> Failed !(cursor.position))
  | _ -> Failed !(cursor.position)

let parse tokens =
  let rest = ref tokens in
  let cursor = { rest; position = ref 0 } in
  and_then (expression cursor) (fun tree -> if !rest = [] then Parsed tree else Failed !(cursor.position))

let rec compile tree after = match tree with
  | Literal value -> Push value :: after
  | Negate operand -> compile operand (Flip :: after)
  | Add (left, right) -> compile left (compile right (Sum :: after))
  | Multiply (left, right) -> compile left (compile right (Product :: after))

let execute code =
  let stack = ref [] in
  List.iter (fun instruction -> stack := match instruction, !stack with
    | Push value, below -> value :: below
    | Flip, a :: below -> -a :: below
    | Sum, b :: a :: below -> a + b :: below
    | Product, b :: a :: below -> a * b :: below
    | _, unchanged -> unchanged) code;
  List.fold_left (+) 0 !stack

let calculate tokens = match parse tokens with
  | Parsed tree -> (true, execute (compile tree []))
  | Failed position -> (false, position)

let inner = [Number 3; Plus; Number 4; Close]
let good = List.append (Number 2 :: Star :: Open :: inner) [Minus; Minus; Number 1]
let result = (calculate good, calculate (List.filteri (fun i _ -> i < 6) good), calculate inner)
