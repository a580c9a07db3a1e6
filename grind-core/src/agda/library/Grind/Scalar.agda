{-# OPTIONS --safe #-}

-- Casts, meets and operators of the built-in types.
module Grind.Scalar where

open import Agda.Builtin.Char
open import Agda.Builtin.Float
open import Agda.Builtin.Int
open import Agda.Builtin.String
open import Agda.Builtin.Word
open import Grind.Base
open import Grind.Value

private variable Small : Set

data Arithmetic : Set where
  add subtract multiply divide remainder : Arithmetic
  bitAnd bitOr bitXor shiftLeft shiftRight : Arithmetic

data Comparison : Set where
  equal notEqual less lessOrEqual greater greaterOrEqual : Comparison

bits : Float → Nat
bits x = primWord64ToNat (primFloatToWord64 x)

codePoints : String → List Nat
codePoints s = map primCharToNat (primStringToList s)

private
  -- Whole numbers

  atLeast : Nat → Gradual Natural
  atLeast zero    = blank unknown
  atLeast (suc k) = known (above k)

  bound : Gradual Natural → Nat
  bound (known (exactly n)) = n
  bound (known (above k))   = suc k
  bound (blank _)           = 0

  half : Nat → Nat
  half n = div-helper 0 1 n 1

  isOdd : Nat → Bool
  isOdd n = mod-helper 0 1 n 1 == 1

  -- The fuel is at least the number of bits.
  bitwise : (Bool → Bool → Bool) → (fuel m n : Nat) → Nat
  bitwise f zero       _ _ = 0
  bitwise f (suc fuel) m n =
    if m + n == 0 then 0 else ((if f (isOdd m) (isOdd n) then 1 else 0) + 2 * bitwise f fuel (half m) (half n))

  anyOf differ : Bool → Bool → Bool
  anyOf a b  = if a then true else b
  differ a b = if a then not b else b

  shift : (Nat → Nat) → (m count : Nat) → Nat
  shift _    zero _           = 0
  shift _    m    zero        = m
  shift step m    (suc count) = shift step (step m) count

  onNat : Arithmetic → Nat → Nat → Gradual Nat
  onNat add       m n       = known (m + n)
  onNat multiply  m n       = known (m * n)
  onNat subtract  m n       = if m < n then blank stuck else known (m - n)
  onNat divide    m (suc n) = known (div-helper 0 n m n)
  onNat remainder m (suc n) = known (mod-helper 0 n m n)
  onNat bitAnd     m n      = known (bitwise _&&_ (m + n) m n)
  onNat bitOr      m n      = known (bitwise anyOf (m + n) m n)
  onNat bitXor     m n      = known (bitwise differ (m + n) m n)
  onNat shiftLeft  m n      = known (shift (λ k → 2 * k) m n)
  onNat shiftRight m n      = known (shift half m n)
  onNat _         _ zero    = blank stuck

  -- What is certain when an operand is `k + ?`.
  onBounds : Arithmetic → Gradual Natural → Gradual Natural → Gradual Natural
  onBounds add      x                   y                   = atLeast (bound x + bound y)
  onBounds multiply (known (exactly 0)) _                   = known (exactly 0)
  onBounds multiply _                   (known (exactly 0)) = known (exactly 0)
  onBounds multiply x                   y                   = atLeast (bound x * bound y)
  onBounds subtract x                   (known (exactly n)) = atLeast (bound x - n)
  onBounds _        _                   _                   = blank unknown

  unlessFailed : {A B : Set} → Gradual A → Gradual A → Gradual B → Gradual B
  unlessFailed (blank error) _             _ = blank error
  unlessFailed _             (blank error) _ = blank error
  unlessFailed (blank stuck) _             _ = blank stuck
  unlessFailed _             (blank stuck) _ = blank stuck
  unlessFailed _             _             r = r

  difference : Nat → Nat → Int
  difference m n = if m < n then negsuc (n - suc m) else pos (m - n)

  positive negative magnitude : Int → Nat
  positive (pos n)    = n
  positive (negsuc _) = 0
  negative (pos _)    = 0
  negative (negsuc n) = suc n
  magnitude x = positive x + negative x

  -- `n`, with the sign of `x`.
  signed : Int → Nat → Int
  signed (pos _)    n = pos n
  signed (negsuc _) n = difference 0 n

  minus : Int → Int
  minus x = difference (negative x) (positive x)

  times : Int → Int → Int
  times x (pos n)    = signed x (magnitude x * n)
  times x (negsuc n) = minus (signed x (magnitude x * suc n))

  onInt : Arithmetic → Int → Int → Gradual Int
  onInt add       x y = known (difference (positive x + positive y) (negative x + negative y))
  onInt subtract  x y = known (difference (positive x + negative y) (negative x + positive y))
  onInt multiply  x y = known (times x y)
  onInt divide    x y = onNat divide (magnitude x) (magnitude y) >>= λ n → known (signed (times x y) n)
  onInt remainder x y = onNat remainder (magnitude x) (magnitude y) >>= λ n → known (signed x n)
  -- Behind `?`, a `Nat` is taken as an `Int`.
  onInt op (pos m) (pos n) = onNat op m n >>= λ r → known (pos r)
  onInt _  _       _       = blank error

  -- Floats

  -- Agda has no `%` on floats, but the result is exact, so fractions give it.
  floatRemainder : Float → Float → Float
  floatRemainder x y with primFloatToRatio x | primFloatToRatio y
  ... | _ , pos 0 | _         = primFloatDiv 0.0 0.0
  ... | _         | _ , pos 0 = if primFloatIsNaN y then y else x
  ... | a , b     | c , d     with onInt remainder (times a d) (times c b)
  ...   | blank _       = primFloatDiv 0.0 0.0
  ...   | known (pos 0) = primFloatTimes x 0.0
  ...   | known r       = primRatioToFloat r (times b d)

  onFloat : Arithmetic → Float → Float → Gradual Float
  onFloat add       x y = known (primFloatPlus x y)
  onFloat subtract  x y = known (primFloatMinus x y)
  onFloat multiply  x y = known (primFloatTimes x y)
  onFloat divide    x y = known (primFloatDiv x y)
  onFloat remainder x y = known (floatRemainder x y)
  onFloat _         _ _ = blank error

  -- Order

  data Order : Set where
    below same over unordered : Order

  holds : Comparison → Order → Bool
  holds equal          same  = true
  holds notEqual       same  = false
  holds notEqual       _     = true
  holds less           below = true
  holds lessOrEqual    below = true
  holds lessOrEqual    same  = true
  holds greater        over  = true
  holds greaterOrEqual over  = true
  holds greaterOrEqual same  = true
  holds _              _     = false

  orderNat : Nat → Nat → Order
  orderNat m n = if m < n then below else if n < m then over else same

  orderInt : Int → Int → Order
  orderInt x y = orderNat (positive x + negative y) (negative x + positive y)

  orderFloat : Float → Float → Order
  orderFloat x y =
    if primFloatLess x y then below else if primFloatLess y x then over else
    if primFloatEquality x y then same else unordered

  orderText : List Nat → List Nat → Order
  orderText []       []       = same
  orderText []       _        = below
  orderText _        []       = over
  orderText (m ∷ ms) (n ∷ ns) = if m == n then orderText ms ns else orderNat m n

  -- How a number from `k` up may stand to `n`.
  fromUp : Nat → Nat → List Order
  fromUp k n = over ∷ (if n < k then [] else same ∷ (if k < n then below ∷ [] else []))

  opposite : Order → Order
  opposite below = over
  opposite over  = below
  opposite o     = o

  decide : Comparison → List Order → GBool
  decide op orders =
    if all (holds op) orders then known true else
    if all (λ o → not (holds op o)) orders then known false else blank unknown

-- Operators

arithmetic : (p : Primitive) → Arithmetic → (x y : Gradual (Scalar p)) → Gradual (Scalar p)
arithmetic nat op (known (exactly m)) (known (exactly n)) = onNat op m n >>= λ r → known (exactly r)
arithmetic nat op x y   = unlessFailed x y (onBounds op x y)
arithmetic int op x y   = onBoth x y (onInt op)
arithmetic float op x y = onBoth x y (onFloat op)
arithmetic str add x y     = onBoth x y λ a b → known (primStringAppend a b)
arithmetic bool bitAnd x y = onBoth x y λ a b → known (a && b)
arithmetic bool bitOr x y  = onBoth x y λ a b → known (anyOf a b)
arithmetic bool bitXor x y = onBoth x y λ a b → known (differ a b)
arithmetic _ _ _ _      = blank error

compare : (p : Primitive) → Comparison → (x y : Gradual (Scalar p)) → GBool
compare nat op (known (exactly m)) (known (exactly n)) = known (holds op (orderNat m n))
compare nat op x y@(known (exactly n)) = unlessFailed x y (decide op (fromUp (bound x) n))
compare nat op x@(known (exactly m)) y = unlessFailed x y (decide op (map opposite (fromUp (bound y) m)))
compare nat op x y          = unlessFailed x y (blank unknown)
compare int op x y          = onBoth x y λ a b → known (holds op (orderInt a b))
compare float op x y        = onBoth x y λ a b → known (holds op (orderFloat a b))
compare str op x y          = onBoth x y λ a b → known (holds op (orderText (codePoints a) (codePoints b)))
compare bool equal x y      = onBoth x y λ a b → known (if a then b else not b)
compare bool notEqual x y   = onBoth x y λ a b → known (if a then not b else b)
compare _ _ _ _             = blank error

-- What patterns and meets test: NaN is itself, and `0.0` is not `-0.0`.
identical : (p : Primitive) → (x y : Gradual (Scalar p)) → GBool
identical unit x y  = onBoth x y λ _ _ → known true
identical float x y = onBoth x y λ a b → known (if primFloatIsNaN a then primFloatIsNaN b else bits a == bits b)
identical p x y     = compare p equal x y

negate : (p : Primitive) → Gradual (Scalar p) → Gradual (Scalar p)
negate int x   = x >>= λ a → known (minus a)
negate float x = x >>= λ a → known (primFloatNegate a)
negate _ _     = blank error

invert : GBool → GBool
invert x = x >>= λ a → known (not a)

toInt : Gradual Natural → Gradual Int
toInt x = x >>= λ { (exactly n) → known (pos n) ; (above _) → blank unknown }

squareRoot : Gradual Float → Gradual Float
squareRoot x = x >>= λ a → known (primFloatSqrt a)

toFloat : Gradual Int → Gradual Float
toFloat x = x >>= λ a → known (primIntToFloat a)

-- Casts and meets

tagScalar : (p : Primitive) → Gradual (Scalar p) → GUnk Small
tagScalar _   (blank b)       = blank b
tagScalar int (known (pos n)) = scalar nat (exactly n)
tagScalar p   (known x)       = scalar p x

castScalar : (p q : Primitive) → Gradual (Scalar p) → Gradual (Scalar q)
castScalar unit  unit  x = x
castScalar bool  bool  x = x
castScalar nat   nat   x = x
castScalar int   int   x = x
castScalar float float x = x
castScalar str   str   x = x
castScalar _     _     x = x >>= λ _ → blank error

untagScalar : (p : Primitive) → GUnk Small → Gradual (Scalar p)
untagScalar _   (blank b)      = blank b
untagScalar int (scalar nat n) = toInt (known n)
untagScalar q   (scalar p x)   = castScalar p q (known x)
untagScalar _   _              = blank error

meetScalar : (p : Primitive) → (x y : Gradual (Scalar p)) → Gradual (Scalar p)
meetScalar _ (blank unknown) y = y
meetScalar _ x (blank unknown) = x
meetScalar nat (known (above j)) (known (above k))     = known (above (max j k))
meetScalar nat (known (above k)) y@(known (exactly n)) = if k < n then y else blank error
meetScalar nat x@(known (exactly n)) (known (above k)) = if k < n then x else blank error
meetScalar p x y = identical p x y >>= λ same → if same then x else blank error

-- Operators on `?`: the values pick the meaning

private
  -- The type at which an operator takes a tagged operand.
  operandType : Primitive → Primitive
  operandType nat = int
  operandType p   = p

  isBlank : GUnk Small → Gradual ⊤
  isBlank (blank b) = blank b
  isBlank _         = known tt

arithmeticUnknown : Arithmetic → (x y : GUnk Small) → GUnk Small
-- A more precise program may subtract these as `Nat`s, which stays stuck below zero.
arithmeticUnknown subtract (scalar nat (exactly m)) (scalar nat (exactly n)) =
  if m < n then blank unknown else scalar nat (exactly (m - n))
arithmeticUnknown op x y with onBoth (isBlank x) (isBlank y) (λ _ _ → known tt) | x
... | blank b | _          = blank b
... | known _ | scalar p _ = share (operandType p) λ q →
  tagScalar q (arithmetic q op (untagScalar q x) (untagScalar q y))
... | known _ | _          = blank error

private
  implicitsOf : Family → Nat → Nat
  implicitsOf f tag with nth tag (Family.implicits f)
  ... | count ∷ _ = count
  ... | []        = 0

  -- `==` on data. From left to right, the first parts that are not equal decide.
  equalParts  : (x y : GUnk Small) → GBool
  equalFields : (skipped : Nat) (xs ys : List (GUnk Small)) → GBool

  equalParts x@(blank _) y = onBoth (isBlank x) (isBlank y) λ _ _ → blank unknown
  equalParts x (blank b) = blank b
  equalParts (scalar nat (above _)) _ = blank unknown
  equalParts _ (scalar nat (above _)) = blank unknown
  equalParts (fun _) _    = blank error
  equalParts _ (fun _)    = blank error
  equalParts (type _ _) _ = blank error
  equalParts _ (type _ _) = blank error
  equalParts (proof _) (proof _) = known true
  equalParts (scalar unit _) (scalar unit _) = known true
  equalParts (scalar p a) (scalar q b) with compare p equal (known a) (castScalar q p (known b))
  ... | known truth = known truth
  ... | blank _     = known false
  equalParts (node f i xs _) (node g j ys _) =
    if (Family.id f == Family.id g) && (i == j) then equalFields (implicitsOf f i) xs ys else known false
  equalParts _ _ = known false

  equalFields (suc k) (_ ∷ xs) (_ ∷ ys) = equalFields k xs ys
  equalFields zero    (x ∷ xs) (y ∷ ys) = equalParts x y >>= λ alike → if alike then equalFields 0 xs ys else known false
  equalFields _       _        _        = known true

  onData : Comparison → (x y : GUnk Small) → GBool
  onData equal    x y = equalParts x y
  onData notEqual x y = invert (equalParts x y)
  onData _        _ _ = blank error

compareUnknown : Comparison → (x y : GUnk Small) → GBool
compareUnknown op x y = onBoth (isBlank x) (isBlank y) λ _ _ → tagged x y
  where
    tagged : (x y : GUnk Small) → GBool
    tagged (scalar nat m) (scalar nat n) = compare nat op (known m) (known n)
    tagged (scalar nat _) (scalar int _) = known (holds op over)
    tagged (scalar int _) (scalar nat _) = known (holds op below)
    tagged x@(scalar unit _) y@(scalar unit _) = onData op x y
    tagged x@(node f _ _ _)  y@(node g _ _ _)  = if Family.id f == Family.id g then onData op x y else blank error
    tagged (scalar p a)   y              = compare p op (known a) (untagScalar p y)
    tagged _              _              = blank error

negateUnknown : GUnk Small → GUnk Small
negateUnknown (blank b)      = blank b
negateUnknown x@(scalar p _) = share (operandType p) λ q → tagScalar q (negate q (untagScalar q x))
negateUnknown _              = blank error
