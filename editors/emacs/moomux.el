;;; moomux.el --- Edit MOO code and talk on a MOO  -*- lexical-binding: t -*-

;; Version: 0.1.0
;; Package-Requires: ((emacs "27.1"))
;; Keywords: comm, games, languages
;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; A front end for moomux, the daemon that keeps MOO connections.
;; `moomux-edit' opens a verb or property; saving uploads it.
;; `moomux-screen' shows a screen in a live buffer.
;; After either, or `moomux-attach', edits that arrive open as buffers.

;;; Code:

(require 'moomux-edit)
(require 'moomux-rpc)
(require 'moomux-screen)

(defgroup moomux nil
  "Edit MOO code and talk on a MOO."
  :group 'applications)

(defcustom moomux-open-edits 'all
  "Which of the edits that arrive are opened as buffers.
One that another front end opens in an editor of its own never is."
  :type '(choice (const :tag "Every one" all) (const :tag "Those asked for in this Emacs" own)))

(defvar moomux--versions (make-hash-table)
  "The version last seen of each open edit, by id.")

(defun moomux--note (edit)
  "Remember the version of EDIT, and return non-nil if that is news."
  (let ((id (plist-get edit :id))
        (version (unless (equal (plist-get edit :state) "closed") (plist-get edit :version))))
    (prog1 (not (eql version (gethash id moomux--versions)))
      (puthash id version moomux--versions))))

(defun moomux--on-event (event)
  "Act on EVENT from the daemon."
  (pcase event
    (`(:snapshot ,snapshot)
     (dolist (world (plist-get snapshot :worlds))
       (mapc #'moomux--note (plist-get world :edits))))
    (`(:screen ,screen) (moomux-screen-changed screen))
    (`(,(or :redacted :world_forgotten) ,erased) (moomux-screen-reload (plist-get erased :world)))
    (`(:open_edit ,edit) (moomux-edit-open edit))
    (`(:edit ,edit)
     (if (and (moomux--note edit)
              (equal (plist-get edit :state) "open")
              (not (plist-get edit :claimed))
              (eq moomux-open-edits 'all))
         (moomux-edit-open edit)
       (moomux-edit-show-errors edit)))))

(defun moomux--read-world ()
  "Ask which world, unless there is only one."
  (let ((worlds (mapcar (lambda (world) (plist-get world :world)) (moomux-rpc-ask "worlds"))))
    (if (= (length worlds) 1) (car worlds) (completing-read "World: " worlds nil t))))

(defun moomux--read-screen ()
  "Ask which world and which of its screens, and return WORLD/SCREEN."
  (let* ((world (moomux--read-world))
         (screens (mapcar (lambda (screen) (plist-get screen :screen))
                          (moomux-rpc-ask `(:screens (:world ,world))))))
    (concat world "/" (completing-read "Screen (default main): " screens nil nil nil nil "main"))))

;;;###autoload
(defun moomux-attach ()
  "From now on, open the edits that arrive as buffers."
  (interactive)
  (moomux-rpc-follow #'moomux--on-event))

;;;###autoload
(defun moomux-edit (world target)
  "Ask WORLD for TARGET, a verb or property, and open it."
  (interactive (list (moomux--read-world) (read-string "Verb or property: ")))
  (moomux-attach)
  (moomux-edit-open (moomux-rpc-ask `(:request_edit (:world ,world :target ,target)))))

;;;###autoload
(defun moomux-edits ()
  "Pick one of the open edits."
  (interactive)
  (moomux-attach)
  (let ((edits (mapcar (lambda (edit)
                         (cons (format "%d %s: %s" (plist-get edit :id) (plist-get edit :world)
                                       (plist-get edit :name))
                               edit))
                       (or (moomux-rpc-ask "edits") (user-error "No edit is open")))))
    (moomux-edit-open (cdr (assoc (completing-read "Edit: " edits nil t nil nil (caar edits))
                                  edits)))))

;;;###autoload
(defun moomux-screen (name)
  "Show the screen NAME, which is WORLD or WORLD/SCREEN, in a live buffer."
  (interactive (list (moomux--read-screen)))
  (moomux-attach)
  (moomux-screen-open (moomux-screen-address name)))

;;;###autoload
(defun moomux-page (world who text)
  "In WORLD, page WHO with TEXT, and show the conversation."
  (interactive (list (moomux--read-world) (read-string "Page: ") (read-string "Text: ")))
  (moomux-screen
   (moomux-screen-name (moomux-rpc-ask `(:page (:world ,world :who ,who :text ,text))))))

;;;###autoload
(defun moomux-run (world line)
  "In WORLD, run LINE, one of the commands that every front end has.
The command \"help\" lists them."
  (interactive (list (moomux--read-world) (read-string "Command: ")))
  (let* ((outcome (moomux-rpc-ask `(:command (:world ,world :line ,line))))
         (lines (mapcar (lambda (shown) (plist-get shown :text)) (plist-get outcome :lines)))
         (text (string-trim
                (string-join `(,(plist-get outcome :title) ,@lines ,(plist-get outcome :message))
                             "\n"))))
    (pcase (plist-get outcome :subject)
      (`(:confirm ,asked)
       (when (yes-or-no-p (concat (plist-get asked :question) " "))
         (moomux-run world (plist-get asked :command))))
      (`(:edit ,edit) (moomux-attach) (moomux-edit-open edit))
      (_ (display-message-or-buffer text "*moomux*")))))

(provide 'moomux)
;;; moomux.el ends here
