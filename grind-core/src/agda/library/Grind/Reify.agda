-- The first half of the back-translation: any value as a first-order tree, whose normal form is easy to read.
module Grind.Reify where

open import Agda.Builtin.Int
open import Agda.Builtin.List public
open import Grind.Base
open import Grind.Value
open import Grind.Scalar
open import Grind.Code
open import Grind.Cast
open import Grind.Meet
open import Grind.Data using (dataRules; Node; view)

open Rules dataRules (meetTypes dataRules)

private variable
  ℓ : Nat
  A : Set

data Tree : Set where
  unknown error stuck unit true false : Tree
  whole negative atLeast float : Nat → Tree
  text     : List Nat → Tree
  table    : List Tree → Tree  -- a function: arguments and results in turn
  proof    : Tree → Tree
  node     : (id tag : Nat) (fields : List Tree) → Tree
  builtIn  : Primitive → Tree
  universe : Nat → Tree
  arrow    : Tree → Tree → Tree
  equality : Tree → Tree → Tree → Tree
  dataType : (id : Nat) (arguments : List Tree) → Tree

private
  blankTree : Blank → Tree
  blankTree unknown = unknown
  blankTree error   = error
  blankTree stuck   = stuck

  scalarTree : (p : Primitive) → Scalar p → Tree
  scalarTree unit  _           = unit
  scalarTree bool  b           = if b then true else false
  scalarTree nat   (exactly n) = whole n
  scalarTree nat   (above k)   = atLeast (suc k)
  scalarTree int   (pos n)     = whole n
  scalarTree int   (negsuc n)  = negative (suc n)
  scalarTree float x           = float (bits x)
  scalarTree str   s           = text (codePoints s)

  -- The arguments other than `?` at which a function is looked at.
  samples : Rep A → List (Tree × A)
  samples (RPrimitive bool) = (true , known true) ∷ (false , known false) ∷ []
  samples (RPrimitive nat)  = map (λ n → whole n , known (exactly n)) (0 ∷ 1 ∷ 2 ∷ [])
  samples _                 = []

  tabulate : Rep A → (A → Tree) → Tree
  tabulate a f = table (unknown ∷ f (top a) ∷ concatMap (λ s → fst s ∷ f (snd s) ∷ []) (samples a))

-- No program imports this module. As in `Grind.Data`, each call goes to a part of the value in hand.
{-# TERMINATING #-}
valueTree : Rep A → A → Tree

private
  codeTree : Code ℓ → Tree
  argumentTree : Argument ℓ → Tree
  codeTree CUnk               = unknown
  codeTree CErr               = error
  codeTree CStuck             = stuck
  codeTree (CPrimitive p)     = builtIn p
  codeTree {suc ℓ} (CType _)  = universe ℓ
  codeTree {suc ℓ} (CLift a)  = codeTree a
  codeTree (CPi a b)          = arrow (codeTree a) (tabulate (rep a) λ x → codeTree (b x))
  codeTree (CEq a x y)        = equality (codeTree a) (valueTree (rep a) x) (valueTree (rep a) y)
  codeTree (CData m ps is _)  = dataType (Family.id (Member.of m)) (map argumentTree (ps ++ is))
  argumentTree (value a x)    = valueTree (rep a) x
  argumentTree (type a)       = codeTree a
  argumentTree (function a f) = tabulate (rep a) λ x → argumentTree (f x)

  nodeTree : Gradual Node → Tree
  nodeTree (blank b) = blankTree b
  nodeTree (known n) =
    node (Family.id (Node.of n)) (Node.tag n) (map (λ { (typed a x) → valueTree a x }) (Node.parts n))

  knownTree : Rep A → A → Tree
  knownTree (RUnk _)       (scalar p x) = scalarTree p x
  knownTree (RUnk (suc _)) (type _ a)   = codeTree a
  knownTree a@(RUnk _)     (fun y)      = tabulate a λ _ → valueTree a y
  knownTree a@(RUnk _)     (proof e)    = proof (valueTree a e)
  knownTree (RPrimitive p) (known x)    = scalarTree p x
  knownTree (RType _)      a            = codeTree a
  knownTree (RPi a b)      f            = tabulate a λ x → valueTree (b x) (f ∙ x)
  knownTree (REq a _ _)    p            = proof (valueTree a (evidence p))
  knownTree a              x            = nodeTree (view (typed a x))

valueTree a x with blankOf a x
... | just b  = blankTree b
... | nothing = knownTree a x

reify : (a : Code ℓ) → El a → Tree
reify a = valueTree (rep a)
