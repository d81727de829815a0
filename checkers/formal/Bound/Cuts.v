(** * The cuts of a proof, with the coefficients that the checker works out for them *)

From Okverify Require Export Bound.Near.

(** A row is a client and a level. *)
Record cut := { cut_rows : list (nat * Z); divisor : Z }.

(** The rows whose clients cost more than their levels, plus the open sites' coefficients, are at least [right_side]. *)
Record inequality := { rows : list (nat * Z); coefficients : list (nat * Z); right_side : Z }.

Definition divided_up (value divisor : Z) : Z := (value + divisor - 1) / divisor.

Lemma divided_up_range value divisor : 1 <= divisor -> value <= divisor * divided_up value divisor < value + divisor.
Proof.
  intros.
  unfold divided_up.
  Z.div_mod_to_equations.
  lia.
Qed.

(** The sum of the entries with this key. *)
Definition entry_for (entries : list (nat * Z)) (key : nat) : Z :=
  sum entries (fun entry => if (fst entry =? key)%nat then snd entry else 0).

Section Cuts.
  Variables (given : study) (near : neighbours).

  Definition proper_cut (highest : Z) (this : cut) : bool :=
    (1 <=? divisor this) && (divisor this <=? size (cut_rows this))
    && forallb
         (fun '(client, limit) =>
            (client <? client_count given)%nat && (0 <? demand given client) && (need given client =? 1)%nat
            && (limit <=? highest) && within (horizon near client) limit)
         (cut_rows this).

  Definition serving (row : nat * Z) : list (nat * Z) :=
    filter (fun pair => snd pair <=? snd row) (lookup (sites_near near) (fst row)).

  Definition inequality_of (this : cut) : inequality :=
    let served := grouped (site_count given) (flat_map serving (cut_rows this)) in
    let coefficient site :=
      match lookup served site with
      | [] => None
      | some => Some (divided_up (size some) (divisor this))
      end in
    {| rows := cut_rows this;
       coefficients := collect coefficient (sites given);
       right_side := divided_up (size (cut_rows this)) (divisor this) |}.

  Record holds (this : inequality) : Prop := {
    rows_are_single : forall row, In row (rows this) -> In (fst row) (active given) /\ need given (fst row) = 1%nat;
    holds_of_plans :
      forall plan,
        incl plan (sites given) ->
        right_side this
        <= sum (rows this) (fun row => flag (exceeds (snd row) (paid given plan (fst row))))
           + sum plan (entry_for (coefficients this));
  }.

  Definition times_serving (row : nat * Z) (site : nat) : Z :=
    sum (serving row) (fun pair => if (fst pair =? site)%nat then 1 else 0).

  Lemma times_serving_nonneg row site : 0 <= times_serving row site.
  Proof. apply sum_nonneg. intros. now destruct (_ =? _)%nat. Qed.

  Lemma coefficient_is_enough this site :
    1 <= divisor this -> In site (sites given) ->
    sum (cut_rows this) (fun row => times_serving row site)
    <= divisor this * entry_for (coefficients (inequality_of this)) site.
  Proof.
    intros positive real.
    unfold times_serving.
    rewrite <- sum_flat_map, <- (sum_grouped (site_count given) _ site (fun _ => 1)).
    unfold inequality_of, entry_for.
    cbn [coefficients].
    set (served := grouped _ _).
    rewrite sum_collect, sum_constant.
    rewrite (sum_ext _ _ (fun each =>
      if (each =? site)%nat then divided_up (size (lookup served each)) (divisor this) else 0)).
    - rewrite sum_pick, Z.mul_1_r by (auto; apply seq_NoDup).
      now apply divided_up_range.
    - intros each _.
      destruct (lookup served each); auto.
      destruct (_ =? _)%nat; auto.
      symmetry.
      apply Z.div_small.
      unfold size.
      simpl.
      lia.
  Qed.

  Hypothesis is_complete : complete given near.

  Lemma row_holds plan client limit :
    incl plan (sites given) -> need given client = 1%nat -> within (horizon near client) limit = true ->
    1 <= flag (exceeds limit (paid given plan client)) + sum plan (times_serving (client, limit)).
  Proof.
    intros real single seen.
    unfold paid.
    rewrite single.
    destruct (exceeds _ _) eqn:beyond; cbn [flag].
    - pose proof (sum_nonneg plan (times_serving (client, limit)) (fun site _ => times_serving_nonneg _ site)).
      lia.
    - apply single_trip_within in beyond as (found & (site & ? & ?)%in_levels & ?).
      rewrite <- (term_le_sum _ _ site) by auto using times_serving_nonneg.
      unfold times_serving.
      rewrite <- (term_le_sum _ _ (site, found));
        [cbn [fst]; now rewrite Nat.eqb_refl|intros; now destruct (_ =? _)%nat|].
      apply filter_In.
      split; [|now apply Z.leb_le].
      apply (in_near _ _ is_complete); auto.
      simpl.
      destruct (horizon near client); auto.
      apply Z.leb_le in seen.
      apply Z.leb_le.
      lia.
  Qed.

  Theorem proper_cut_holds highest this : proper_cut highest this = true -> holds (inequality_of this).
  Proof.
    intros [[positive%Z.leb_le _]%andb_true_iff proper]%andb_true_iff.
    read_tests.
    constructor.
    - intros [client limit] ?%proper.
      read_tests.
      split; auto.
      apply in_active.
      split; auto.
      apply in_seq.
      simpl.
      lia.
    - intros plan real.
      cbn [rows right_side inequality_of].
      set (dearer := sum (cut_rows this) _).
      set (gained := sum plan _).
      assert (0 <= dearer) by (apply sum_nonneg; intros; now destruct (exceeds _ _)).
      enough (size (cut_rows this) <= dearer + divisor this * gained)
        by (pose proof (divided_up_range (size (cut_rows this)) _ positive); nia).
      unfold gained.
      rewrite <- sum_scale,
        <- (sum_le plan _ _ (fun site used => coefficient_is_enough this site positive (real _ used))).
      unfold dearer.
      rewrite sum_swap, <- sum_add, <- (Z.mul_1_r (size _)), <- sum_constant.
      apply sum_le.
      intros [client limit] ?%proper.
      read_tests.
      now apply row_holds.
  Qed.
End Cuts.
