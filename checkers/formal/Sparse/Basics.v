(** * Nearest facilities, the function f, and the ranges of the scales *)

From Coq Require Export Sorted Morphisms.
From Okverify Require Export Library.Metric.
Export Sparse.

(** ** Lists *)

Lemma in_common item items others : In item (common items others) <-> In item items /\ In item others.
Proof. unfold common. now rewrite filter_In, member_iff. Qed.

Lemma filter_length_le {Item} (test other : Item -> bool) items others :
  NoDup items -> (forall item, In item items -> test item = true -> In item others /\ other item = true) ->
  (length (filter test items) <= length (filter other others))%nat.
Proof.
  intros distinct inside. apply NoDup_incl_length; [now apply NoDup_filter|].
  intros item [? ?]%filter_In. apply filter_In. auto.
Qed.

Lemma sum_split {Item} (items : list Item) test term :
  sum items term == sum (filter test items) term + sum (filter (fun item => negb (test item)) items) term.
Proof. induction items as [|first rest IH]; simpl; [|destruct (test first); simpl]; lra. Qed.

Lemma product_le a b c d : 0 <= a <= c -> 0 <= b <= d -> a * b <= c * d.
Proof. nra. Qed.

(** ** Nearest facilities *)

Lemma nearest_spec space sites place :
  (sites <> [] -> In (nearest space sites place) sites) /\
  forall site, In site sites -> gap space sites place <= between space place (facility_place space site).
Proof.
  unfold gap. induction sites as [|first [|second rest] IH]; [easy | |].
  - split; [now left|].
    intros site [<-|[]].
    simpl.
    lra.
  - destruct IH as (inside & least). specialize (inside ltac:(easy)).
    set (others := second :: rest) in *.
    change (nearest space (first :: others) place) with
      (if between space place (facility_place space first) <=? gap space others place
       then first else nearest space others place).
    unfold gap.
    cases; (split; [auto with datatypes | intros site [<-|?%least]; lra]).
Qed.

Lemma nearest_in space sites place : sites <> [] -> In (nearest space sites place) sites.
Proof. apply nearest_spec. Qed.

Lemma gap_le space sites place site : In site sites ->
  gap space sites place <= between space place (facility_place space site).
Proof. apply nearest_spec. Qed.

Section Gaps.
  Context {space : metric} (lawful : is_metric space) (sites : list nat).
  Context (some : sites <> []) (exist : incl sites (facilities space)).

  Lemma nearest_is_placed place : (facility_place space (nearest space sites place) < place_count space)%nat.
  Proof. now apply lawful, in_below, exist, nearest_in. Qed.

  Lemma gap_nonnegative place : (place < place_count space)%nat -> 0 <= gap space sites place.
  Proof. intros. apply (between_nonnegative lawful); auto using nearest_is_placed. Qed.

  Lemma gap_triangle place other : (place < place_count space)%nat -> (other < place_count space)%nat ->
    gap space sites place <= between space place other + gap space sites other.
  Proof.
    intros.
    eapply Qle_trans; [apply gap_le, (nearest_in space sites other some)|].
    apply lawful; auto using nearest_is_placed.
  Qed.
End Gaps.

Lemma service_costs_nonnegative given plan value :
  valid given -> feasible given plan -> In value (service_costs given plan) -> 0 <= value.
Proof.
  intros [lawful] allowed (client & <- & inside)%in_map_iff.
  apply (gap_nonnegative lawful); try apply allowed.
  now apply lawful, in_below, allowed.
Qed.

(** ** The function f, from slopes that rise *)

#[export] Instance slope_proper guessed : Proper (Qeq ==> eq) (slope guessed).
Proof.
  intros x y same.
  unfold slope.
  induction (pieces guessed) as [|piece rest IH]; simpl; [easy|].
  cases; auto; lra.
Qed.

#[export] Instance function_proper guessed : Proper (Qeq ==> Qeq) (function_of guessed).
Proof.
  intros x y same.
  unfold function_of.
  now rewrite (slope_proper guessed x y same), same.
Qed.

#[export] Instance f_proper this : Proper (Qeq ==> Qeq) (f this).
Proof. apply function_proper. Qed.

Lemma slope_in guessed x : In (slope guessed x) (slopes guessed).
Proof.
  unfold slope, slopes.
  apply in_or_app.
  destruct (find _ _) as [piece|] eqn:found; [left | now right; left].
  apply in_map. now apply find_some in found.
Qed.

Section Rising.
  Context {guessed : guess} (rising : Sorted Qle (0 :: slopes guessed)).

  Let ordered := StronglySorted_inv (Sorted_StronglySorted Qle_trans rising).

  Lemma slope_nonnegative x : 0 <= slope guessed x.
  Proof. apply (proj1 (Forall_forall _ _) (proj2 ordered)), slope_in. Qed.

  Lemma slope_monotone x y : x <= y -> slope guessed x <= slope guessed y.
  Proof.
    intros order.
    generalize (proj1 ordered).
    clear -order.
    destruct guessed as [parts last ends].
    induction parts as [|piece rest IH]; [unfold slope; simpl; lra|].
    intros (sorted%IH & least)%StronglySorted_inv.
    rewrite Forall_forall in least.
    specialize (least _ (slope_in (Build_guess rest last ends) y)).
    unfold slope in *. simpl in *. cases; lra.
  Qed.

  Lemma function_nonnegative x : 0 <= x -> 0 <= function_of guessed x.
  Proof. apply Qmult_le_0_compat, slope_nonnegative. Qed.

  Lemma function_monotone x y : 0 <= x -> x <= y -> function_of guessed x <= function_of guessed y.
  Proof. intros. apply product_le; auto using slope_nonnegative, slope_monotone. Qed.

  Lemma function_scaled factor x : 0 <= factor <= 1 -> 0 <= x ->
    function_of guessed (factor * x) <= factor * function_of guessed x.
  Proof.
    intros.
    assert (0 <= factor * x <= x) as (? & smaller%slope_monotone) by nra.
    unfold function_of. nra.
  Qed.
End Rising.

(** ** The scales *)

Lemma sigma_positive given : valid given -> 0 < sigma given.
Proof. intros ?%tau_range. apply Qlt_shift_div_l; nra. Qed.

Lemma star_scale_range given : valid given -> 0 < star_scale given <= 1.
Proof.
  intros ?%delta_range.
  unfold star_scale.
  destruct (restriction given); try lra.
  split; [apply Qlt_shift_div_l | apply Qle_shift_div_r]; lra.
Qed.

(** ** Points and balls *)

Lemma in_points given group spot :
  In spot (points given group) <->
  match spot with Facility facility => In facility (facilities (space given)) | Client client => In client group end.
Proof.
  unfold points. rewrite in_app_iff, !in_map_iff. split.
  - now intros [(? & <- & ?)|(? & <- & ?)].
  - destruct spot; eauto.
Qed.

Lemma points_incl given group larger : incl group larger -> incl (points given group) (points given larger).
Proof. intros inside [facility|client]; rewrite !in_points; auto. Qed.

(** The distance from a point to a client. *)
Notation apart given centre client := (between (space given) (place given centre) (client_place (space given) client)).

Lemma in_ball given group centre length client :
  In client (ball given group centre length) <-> In client group /\ apart given centre client <= length.
Proof. unfold ball. now rewrite filter_In, Qle_bool_iff. Qed.

Lemma in_outside given this centres client :
  In client (outside given this centres) <->
  In client (clients (space given)) /\
  forall centre, In centre centres -> delta given * reference_gap given this centre < apart given centre client.
Proof.
  induction centres as [|centre earlier IH]; simpl; [tauto|].
  unfold remove_ball at 1.
  rewrite filter_In, less_iff, IH.
  intuition (subst; auto).
Qed.

Lemma outside_distinct given this centres : NoDup (outside given this centres).
Proof. induction centres; [apply below_distinct | now apply NoDup_filter]. Qed.

(** ** What holds of every run *)

Section Run.
  Context {given : instance} {this : run} (guesses : follows_sparsification given this).

  Let is_valid := instance_is_valid _ _ guesses.
  Let lawful := space_is_metric _ is_valid.
  Let allowed := reference_is_feasible _ _ guesses.
  Let rising := slopes_rise _ _ _ (guess_is_right _ _ guesses).

  Lemma f_nonnegative x : 0 <= x -> 0 <= f this x.
  Proof. exact (function_nonnegative rising x). Qed.

  Lemma f_monotone x y : 0 <= x -> x <= y -> f this x <= f this y.
  Proof. exact (function_monotone rising x y). Qed.

  Lemma f_scaled factor x : 0 <= factor <= 1 -> 0 <= x -> f this (factor * x) <= factor * f this x.
  Proof. exact (function_scaled rising factor x). Qed.

  Lemma preselection_cases :
    sparsified given = true /\ follows_preselection given this \/ sparsified given = false /\
      skips_preselection given this.
  Proof. generalize (preselection_rules _ _ guesses). destruct (sparsified given); tauto. Qed.

  Lemma preselection_is_followed : sparsified given = true -> follows_preselection given this.
  Proof. destruct preselection_cases as [[]|[]]; [easy | congruence]. Qed.

  Lemma client_is_placed client :
    In client (clients (space given)) -> (client_place (space given) client < place_count (space given))%nat.
  Proof. intros ?%in_below. now apply lawful. Qed.

  Lemma point_is_placed spot :
    In spot (points given (clients (space given))) -> (place given spot < place_count (space given))%nat.
  Proof. rewrite in_points. destruct spot; intros ?%in_below; now apply lawful. Qed.

  Lemma reference_site_opened spot : In (reference_site given this spot) (opened (reference this)).
  Proof. apply nearest_in, allowed. Qed.

  Lemma reference_gap_nonnegative spot : In spot (points given (clients (space given))) ->
    0 <= reference_gap given this spot.
  Proof. intros ?%point_is_placed. apply (gap_nonnegative lawful); auto; apply allowed. Qed.

  Lemma reference_cost_nonnegative client : In client (served (reference this)) ->
    0 <= reference_gap given this (Client client).
  Proof. intros. now apply reference_gap_nonnegative, in_points, allowed. Qed.

  (** A point and a client differ in c* by at most their distance. *)
  Lemma reference_gap_near centre client :
    In centre (points given (clients (space given))) -> In client (clients (space given)) ->
    reference_gap given this centre <= apart given centre client + reference_gap given this (Client client) /\
    reference_gap given this (Client client) <= apart given centre client + reference_gap given this centre.
  Proof.
    intros ?%point_is_placed ?%client_is_placed.
    split; [|rewrite (between_symmetric _ lawful) by assumption]; apply (gap_triangle lawful); auto; apply allowed.
  Qed.

  Lemma reference_sum_nonnegative group : incl group (served (reference this)) -> 0 <= reference_sum given this group.
  Proof.
    intros inside.
    apply sum_nonnegative.
    auto using f_nonnegative, reference_cost_nonnegative.
  Qed.

  Lemma total_nonnegative : 0 <= total this.
  Proof.
    pose proof (reference_sum_nonnegative _ (incl_refl _)).
    destruct preselection_cases as [(_ & [])|(_ & [])]; lra.
  Qed.

  Lemma threshold_nonnegative : 0 <= threshold given this.
  Proof.
    pose proof total_nonnegative.
    pose proof (rho_range _ is_valid).
    unfold threshold.
    nra.
  Qed.

  Lemma remaining_distinct : NoDup (remaining this).
  Proof.
    destruct preselection_cases as [(_ & ->%remaining_are_outside)|(_ & ->%all_remain)];
      [apply outside_distinct | apply below_distinct].
  Qed.

  Lemma remaining_exist : incl (remaining this) (clients (space given)).
  Proof.
    destruct preselection_cases as [(_ & ->%remaining_are_outside)|(_ & ->%all_remain)]; [|easy].
    now intros client ?%in_outside.
  Qed.

  Lemma preselected_distinct : NoDup (preselected this).
  Proof. destruct preselection_cases as [(_ & [])|(_ & ->%none_preselected)]; [easy | constructor]. Qed.

  Lemma preselected_in_reference : incl (preselected this) (opened (reference this)).
  Proof.
    destruct preselection_cases as [(_ & rules)|(_ & ->%none_preselected)]; [|easy].
    intros facility [[]%filter_In|(centre & <- & _)%in_map_iff]%(preselected_are_heavy _ _ rules)%in_app_or;
      auto using reference_site_opened.
  Qed.

  Lemma kept_distinct : NoDup (kept this).
  Proof. apply NoDup_filter, allowed. Qed.

  Lemma quota_is_kept : quota this = length (kept this).
  Proof.
    destruct preselection_cases as [(_ & [])|(_ & [_ _ everyone ->])]; [easy|].
    rewrite <- (served_count _ _ allowed).
    apply Permutation_length, NoDup_Permutation; [apply allowed | apply kept_distinct |].
    intros client.
    unfold kept.
    rewrite in_common, everyone.
    pose proof (served_exist _ _ allowed client).
    tauto.
  Qed.
End Run.

Lemma extended_scale_positive {given this} : follows_guesses given this -> 0 < extended_scale given this.
Proof. intros [[? _ _ _] ? _]. apply Qlt_shift_div_l; [now apply sigma_positive | lra]. Qed.

(** The rules before the first LP, by problem. *)
Lemma preprocessing given this : follows_guesses given this ->
  match restriction given with
  | Count _ => follows_preselection given this /\ follows_robust_radii given this
  | Budget _ _ => follows_preselection given this /\ follows_knapsack_radii given this
  | Matroid _ => skips_preselection given this
  end.
Proof.
  intros [[_ _ _ preselection] _ radii].
  unfold sparsified in preselection.
  now destruct (restriction given).
Qed.
